using System.Numerics;

namespace TimeSegSim.Analysis.Schedules;

/// <summary>A time for each node of the jobs that a pass over a graph has in hand. Nodes that are further apart share a place.</summary>
internal readonly struct NodeWindow
{
    private readonly long[] times;
    private readonly int mask;

    public NodeWindow(EventGraph graph, int moreJobs, long atFirst = 0)
    {
        long needed = 2L * graph.Stations * (2L * graph.Stagger + graph.LongestLag + moreJobs + 2);
        long size = (long)BitOperations.RoundUpToPowerOf2((ulong)needed);
        (times, mask) = size < graph.Size ? (new long[size], (int)size - 1) : (new long[graph.Size], -1);
        Array.Fill(times, atFirst);
    }

    public ref long this[int node] => ref times[node & mask];
}

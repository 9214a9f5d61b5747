using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Schedules;

/// <summary>Why one event waits for another. The first three letters are Chan and Schruben's (2003) dual variables.</summary>
internal enum Reason : byte
{
    /// <summary>The server is still on the job before.</summary>
    V = (byte)'V',

    /// <summary>The job has not come from upstream, or has not arrived.</summary>
    U = (byte)'U',

    /// <summary>The next station is at its limit on all jobs.</summary>
    W = (byte)'W',

    /// <summary>The next station is at its limit on unfinished jobs.</summary>
    R = (byte)'R',

    /// <summary>This station is at its limit on finished jobs.</summary>
    B = (byte)'B',

    /// <summary>A job cannot leave before it is finished.</summary>
    H = (byte)'H',
}

/// <summary>
/// The constraint time(node) - time(From) &gt;= Length. From is <see cref="EventGraph.Source"/>, at time 0, for an arrival.
/// </summary>
internal readonly record struct Arc(int From, long Length, Reason Reason);

/// <summary>
/// A schedule's constraints, stated once: the linear program, its dual network and the longest paths all come from
/// <see cref="ArcsInto"/>. Task t is job t / stations at station t % stations. Node 2t is its finish and node 2t + 1 its
/// departure, which exists only where a finished job can be held. Every arc runs from a lower node to a higher.
/// </summary>
/// <param name="times">Each task's time, in ticks.</param>
/// <param name="arrivals">Each job's, or none if all wait at time 0.</param>
internal sealed class EventGraph(Limits[] limits, long[] times, long[] arrivals)
{
    public const int Source = -1,
        MostArcs = 4;

    /// <summary>Each task has one time, and one server takes the jobs in order. Repairs only lengthen a task.</summary>
    public static readonly ISupports Claims = new Claim([
        Feature.ErlangService,
        Feature.GeneralService,
        Feature.Failures,
        Feature.GeneralRepairs,
        Feature.Arrivals,
        Feature.GeneralArrivals,
        Feature.Communication,
        Feature.Kanban,
        Feature.GeneralBlocking,
        Feature.UnlimitedBuffers,
        Feature.LongBuffers,
    ]);

    private readonly int[] holds =
    [
        .. limits.Select((own, i) => own.Finished > 0 && i + 1 < limits.Length && limits[i + 1].Total != Limits.None ? 1 : 0),
    ];

    public int Stations => limits.Length;

    public int Jobs => times.Length / limits.Length;

    public long[] Times => times;

    public bool HasArrivals => arrivals.Length > 0;

    public int LastNode => 2 * (times.Length - 1);

    public IEnumerable<int> Nodes => Enumerable.Range(0, LastNode + 1).Where(Exists);

    public bool Exists(int node) => node % 2 == 0 || holds[node / 2 % limits.Length] == 1;

    public int Departure(int task) => 2 * task + holds[task % limits.Length];

    /// <summary>
    /// Fills in the arcs and returns their number. Their order is the rule for ties: own server, then upstream, then blocking.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public int ArcsInto(int node, Span<Arc> arcs)
    {
        int n = limits.Length,
            task = node >> 1,
            count = 0;
        var (job, i) = Math.DivRem(task, n);
        long length = 0;
        if (node % 2 == 1)
        {
            arcs[count++] = new Arc(node - 1, 0, Reason.H);
        }
        else
        {
            length = times[task];
            int finished = holds[i] == 1 ? limits[i].Finished : Limits.None;
            if (job > 0 && finished != 1)
                arcs[count++] = new Arc(2 * (task - n), length, Reason.V);
            if (job > 0 && finished == 1)
                arcs[count++] = new Arc(2 * (task - n) + 1, length, Reason.V);
            arcs[count++] =
                i > 0
                    ? new Arc(2 * (task - 1) + holds[i - 1], length, Reason.U)
                    : new Arc(Source, length + (HasArrivals ? arrivals[job] : 0), Reason.U);
            if (job >= finished && finished > 1)
                arcs[count++] = new Arc(2 * (task - finished * n) + 1, length, Reason.B);

            // Room at the next station is needed to start only under blocking before service; otherwise, to leave.
            if (limits[i].Finished > 0 || i + 1 == n)
                return count;
        }
        var next = limits[i + 1];
        if (job >= next.Total)
            arcs[count++] = new Arc(2 * (task - next.Total * n + 1) + holds[i + 1], length, Reason.W);
        if (job >= next.Raw && next.Raw < next.Total)
            arcs[count++] = new Arc(2 * (task - next.Raw * n + 1), length, Reason.R);
        return count;
    }

    public EventGraph With(Limits[] other) => new(other, times, arrivals);

    /// <summary>The jobs and stations in reverse, with every job waiting at time 0.</summary>
    public EventGraph Reversed(Blocking blocking) =>
        new(
            [.. limits.Select((_, i) => blocking is Blocking.Kanban or Blocking.General ? limits[^(i + 1)] : limits[i == 0 ? 0 : ^i])],
            [.. Enumerable.Reverse(times)],
            []
        );
}

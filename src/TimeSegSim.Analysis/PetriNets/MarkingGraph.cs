using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>The markings that a net can reach, numbered breadth first, so that the path back from each is a shortest one.</summary>
internal sealed class MarkingGraph : IEqualityComparer<int>
{
    public const int MostMarkings = 2_000_000,
        MostMegabytes = 200;

    /// <summary>Places and transitions looked at: some seconds.</summary>
    private const long MostWork = 1_500_000_000;

    private const int BytesForMarking = 48,
        BytesForEdge = 6;

    private readonly FiringRule rule;

    /// <summary>A marking is its marked places and their counts, as numbers of as few bytes as they need.</summary>
    private readonly List<byte> codes = [];
    private readonly List<int> codeEnds = [0],
        edgeEnds = [0],
        targets = [];

    private readonly List<short> fired = [];
    private readonly List<(int Marking, int Transition)> reachedBy = [];
    private readonly HashSet<int> known;

    /// <param name="effort">The share of the limits that it may use.</param>
    public MarkingGraph(FiringRule rule, double effort)
    {
        (this.rule, known) = (rule, new HashSet<int>(this));
        Explore(effort);
    }

    public int Count => known.Count;

    public bool IsComplete => edgeEnds.Count > Count;

    /// <summary>The first marking in which nothing can fire.</summary>
    public int? Dead { get; private set; }

    public List<int> PathTo(int marking)
    {
        List<int> path = [];
        for (; marking > 0; marking = reachedBy[marking].Marking)
            path.Add(reachedBy[marking].Transition);
        path.Reverse();
        return path;
    }

    /// <summary>
    /// Of a complete graph, by Tarjan's method: the sets of markings that all lead to each other. Each has what
    /// fires within it, and whether there is no way out.
    /// </summary>
    public IEnumerable<(HashSet<int> Firing, bool IsTrap)> Components()
    {
        int[] order = new int[Count],
            low = new int[Count],
            next = [.. edgeEnds];
        Stack<int> path = new([0]);
        List<int> open = [0];
        for (int visits = order[0] = low[0] = 1; path.TryPeek(out int at);)
        {
            if (next[at] < edgeEnds[at + 1] && targets[next[at]] is var to)
            {
                if (order[to] > 0)
                {
                    (low[at], next[at]) = (Math.Min(low[at], low[to]), next[at] + 1);
                    continue;
                }

                order[to] = low[to] = ++visits;
                path.Push(to);
                open.Add(to);
            }
            else if (low[path.Pop()] == order[at])
            {
                var members = open[open.LastIndexOf(at)..];
                open.RemoveRange(open.Count - members.Count, members.Count);
                var edges = members.SelectMany(member => Enumerable.Range(edgeEnds[member], edgeEnds[member + 1] - edgeEnds[member]));
                bool Stays(int edge) => low[targets[edge]] != int.MaxValue;
                yield return ([.. edges.Where(Stays).Select(edge => (int)fired[edge])], edges.All(Stays));
                members.ForEach(member => low[member] = int.MaxValue);
            }
        }
    }

    public bool Equals(int x, int y) => CodeOf(x).SequenceEqual(CodeOf(y));

    public int GetHashCode(int obj)
    {
        HashCode hash = default;
        hash.AddBytes(CodeOf(obj));
        return hash.ToHashCode();
    }

    private Span<byte> CodeOf(int number) => CollectionsMarshal.AsSpan(codes)[codeEnds[number]..codeEnds[number + 1]];

    [MethodImpl(Jit.Hot)]
    private void Explore(double effort)
    {
        long[] marking = rule.Start();
        NumberOf(marking, default);
        for (long at = 0, work = 0; at < Count; at++)
        {
            long bytes = codes.Count + (long)BytesForMarking * Count + (long)BytesForEdge * targets.Count;
            if (Count > effort * MostMarkings || bytes > effort * (MostMegabytes << 20) || work > effort * MostWork)
                return;
            Read((int)at, marking);
            foreach (int transition in rule.Moves)
            {
                if (!rule.CanFire(transition, marking))
                    continue;
                rule.Fire(transition, marking);
                targets.Add(NumberOf(marking, ((int)at, transition)));
                fired.Add((short)transition);
                rule.Fire(transition, marking, -1);
            }

            work += rule.Moves.Length + (long)marking.Length * (targets.Count - edgeEnds[^1]);
            Dead ??= targets.Count == edgeEnds[^1] ? (int)at : null;
            edgeEnds.Add(targets.Count);
        }
    }

    [MethodImpl(Jit.Hot)]
    private int NumberOf(long[] marking, (int, int) step)
    {
        void Put(long number)
        {
            for (; number >= 128; number >>= 7)
                codes.Add((byte)(number | 128));
            codes.Add((byte)number);
        }

        for (int place = 0, last = 0; place < marking.Length; place++)
        {
            if (marking[place] == 0)
                continue;
            Put(place - last);
            Put(marking[last = place]);
        }

        codeEnds.Add(codes.Count);
        if (known.TryGetValue(Count, out int found))
        {
            codeEnds.RemoveAt(codeEnds.Count - 1);
            CollectionsMarshal.SetCount(codes, codeEnds[^1]);
            return found;
        }

        known.Add(Count);
        reachedBy.Add(step);
        return Count - 1;
    }

    [MethodImpl(Jit.Hot)]
    private void Read(int number, long[] marking)
    {
        int at = codeEnds[number];
        long Take()
        {
            long value = 0;
            for (int shift = 0; shift == 0 || codes[at - 1] >= 128; shift += 7)
                value |= (long)(codes[at++] & 127) << shift;
            return value;
        }

        Array.Clear(marking);
        for (long place = 0; at < codeEnds[number + 1];)
            marking[place += Take()] = Take();
    }
}

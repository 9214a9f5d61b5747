using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

// Steps with no window to clip to, where a long run spends its time. A row adds up plain times, and takes the differences once.
internal sealed unsafe partial class GraphRecursion<L, V>
{
    /// <summary>How many pending finishes a loop keeps in registers; with <see cref="Many"/>, they stay in memory.</summary>
    private interface IPending
    {
        static abstract int Count { get; }
    }

    /// <summary>Takes the chunk that has been drawn. The sums lack what is the same for every job: its transport and its start.</summary>
    [MethodImpl(Jit.Hot)]
    public void Run(int jobs)
    {
        Debug.Assert(jobs is > 0 and <= Chunk);
        if (gaps != null)
            Arrive(jobs);
        for (nint done = 0; done < jobs; done += row)
        {
            nint from = History<V>.Offset(Step + done),
                to = History<V>.Offset(Step + Math.Min(done + row, jobs));
            for (Node<V>* node = nodes, end = nodes + length; node < end; node++)
            {
                MergeWaits(node, from, to);
                if (node->InputCount > 1 & node->HasQueue)
                    CountWaitForKit(node, from, to);
                node->Serve(node, from, to, node->Work + (node->IsNarrow ? done : 2 * done), plus);
            }
        }

        Step += jobs;
    }

    /// <summary>The loop for a station. Each is compiled only if some station needs it.</summary>
    private static delegate*<Node<V>*, nint, nint, V*, V*, void> LoopFor(Node<V>* node, bool keepsStarts) =>
        (node->IsNarrow, keepsStarts || node->Ready.Delay > 0) switch
        {
            (true, true) => LoopFor<Yes, Yes>(node->Pending),
            (true, false) => LoopFor<Yes, No>(node->Pending),
            (false, true) => LoopFor<No, Yes>(node->Pending),
            _ => LoopFor<No, No>(node->Pending),
        };

    private static delegate*<Node<V>*, nint, nint, V*, V*, void> LoopFor<TNarrow, TFull>(int pending)
        where TNarrow : struct, IFlag
        where TFull : struct, IFlag =>
        pending switch
        {
            0 => &Serve<TNarrow, TFull, None>,
            1 => &Serve<TNarrow, TFull, One>,
            2 => &Serve<TNarrow, TFull, Two>,
            _ => &Serve<TNarrow, TFull, Many>,
        };

    /// <typeparam name="TFull">Whether there may be transport to add, or starts to keep.</typeparam>
    [MethodImpl(Jit.Hot)]
    private static void Serve<TNarrow, TFull, TPending>(Node<V>* node, nint from, nint to, V* work, V* one)
        where TNarrow : struct, IFlag
        where TFull : struct, IFlag
        where TPending : struct, IPending
    {
        Reel<V> ready = node->Ready.Time.From(from),
            room = node->Room.From(from),
            leave = node->Leave.From(from);
        V delay = TFull.IsSet ? L.Double(node->Ready.Delay) : default,
            plus = *one;
        Half<TPending> lower = new(node->Servers),
            upper = new(node->Servers + 1);
        do
        {
            V kit = TFull.IsSet ? L.AddSigned(delay, ready.Lower, plus) : ready.Lower,
                start = lower.Serve(node, from, 0, kit, TNarrow.IsSet ? L.Doubles(work, 0) : work[0], room.Lower, plus);
            if (TFull.IsSet)
                node->Starts.At(from)[0] = start;
            kit = TFull.IsSet ? L.AddSigned(delay, ready.Upper, plus) : ready.Upper;
            start = upper.Serve(node, from, 1, kit, TNarrow.IsSet ? L.Doubles(work, 1) : work[1], room.Upper, plus);
            if (TFull.IsSet)
                node->Starts.At(from)[1] = start;
            leave.Lower = lower.Left;
            leave.Upper = upper.Left;
            ready.Advance();
            room.Advance();
            leave.Advance();
            int vectors = TNarrow.IsSet ? 1 : 2;
            work += vectors;
        } while ((from += History<V>.Offset(1)) < to);

        lower.Close(node, 0);
        upper.Close(node, 1);
    }

    /// <summary>At a join, the job at the first input also waits for the rest of its kit.</summary>
    [MethodImpl(Jit.Hot)]
    private static void CountWaitForKit(Node<V>* node, nint from, nint to)
    {
        Precedent<V> kit = node->Ready.Time,
            first = node->First.Time;
        V delay = L.Double(node->First.Delay),
            lower = default,
            upper = default;
        for (nint at = from; at < to; at += History<V>.Offset(1))
        {
            lower = L.Add(lower, L.Subtract(kit.At(at)[0], L.Add(first.At(at)[0], delay)));
            upper = L.Add(upper, L.Subtract(kit.At(at)[1], L.Add(first.At(at)[1], delay)));
        }

        Add(node->Sums + Node<V>.Waited, lower);
        Add(node->Sums + Node<V>.Waited + 1, upper);
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(V* sum, V more) => *sum = L.Add(*sum, more);

    /// <summary>A station's servers and a row's sums, in half the lanes.</summary>
    [method: MethodImpl(Jit.Inline)]
    private struct Half<TPending>(V* servers)
        where TPending : struct, IPending
    {
        /// <summary>When the last job left.</summary>
        public V Left = servers[0];

        private V sooner = servers[TPending.Count is 1 or 2 ? 2 : 0],
            later = servers[TPending.Count == 2 ? 4 : 0],
            readies,
            starts,
            worked,
            finishes,
            leaves;

        /// <summary>Returns the start.</summary>
        [MethodImpl(Jit.Inline)]
        public V Serve(Node<V>* node, nint at, int half, V ready, V work, V room, V plus)
        {
            V start = L.Max(Left, ready),
                finish = L.Add(start, work);
            if (typeof(TPending) == typeof(Tagging))
            {
                // At the first station, the tag is this very start.
                node->Starts.At(at)[half] = start;
                PassTag(node, at, half, finish);
            }

            if (TPending.Count != 0)
            {
                finish = Earliest(node, half, finish);
                finishes = L.AddSigned(finishes, finish, plus);
            }

            Left = L.Max(finish, room);
            readies = L.Add(readies, ready);
            starts = L.AddSigned(starts, start, plus);
            worked = L.AddSigned(worked, work, plus);
            leaves = L.AddSigned(leaves, Left, plus);
            return start;
        }

        [MethodImpl(Jit.Inline)]
        public readonly void Close(Node<V>* node, int half)
        {
            V* sums = node->Sums + half,
                servers = node->Servers + half;
            Add(sums + Node<V>.Starved, L.Add(L.Subtract(starts, leaves), L.Subtract(Left, servers[0])));
            Add(sums + Node<V>.Worked, worked);
            Add(sums + Node<V>.Blocked, L.Subtract(leaves, TPending.Count == 0 ? L.Add(starts, worked) : finishes));
            if (node->HasQueue)
                Add(sums + Node<V>.Waited, L.Subtract(starts, readies));
            servers[0] = Left;
            if (TPending.Count is 1 or 2)
                servers[2] = sooner;
            if (TPending.Count == 2)
                servers[4] = later;
        }

        /// <summary>Puts a finish among the pending ones, and takes the earliest out.</summary>
        [MethodImpl(Jit.Inline)]
        private V Earliest(Node<V>* node, int half, V finish)
        {
            if (TPending.Count > 2)
                return Overtake(node->Servers + half, node->Pending, finish);
            V earliest = L.Min(sooner, finish);
            sooner = L.Max(sooner, finish);
            if (TPending.Count == 2)
            {
                sooner = L.Min(sooner, later);
                later = L.Max(later, finish);
            }

            return earliest;
        }
    }

    private readonly struct None : IPending
    {
        public static int Count => 0;
    }

    private readonly struct One : IPending
    {
        public static int Count => 1;
    }

    private readonly struct Two : IPending
    {
        public static int Count => 2;
    }

    private readonly struct Many : IPending
    {
        public static int Count => int.MaxValue;
    }

    /// <summary>Like <see cref="Many"/>, and each finish has its tag.</summary>
    private readonly struct Tagging : IPending
    {
        public static int Count => int.MaxValue;
    }
}

using System.Diagnostics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

// Steps whose every interval is clipped to the window, and the first steps of a path, in which the stations take up their leads.
internal sealed unsafe partial class GraphRecursion<L, V>
{
    /// <summary>
    /// Empties the plant in all lanes, and runs each station until it has its lead. What comes before job 0 is at minus infinity, so
    /// that carriers are at hand at time 0, whatever their transport.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Begin()
    {
        for (var node = nodes; node < nodes + length; node++)
        {
            node->Leave.Fill(never.Slots[0]);
            new Span<V>(node->Servers, 2 * (node->Pending + 1)).Clear();
            if (node->Tags != null)
                new Span<V>(node->Tags, 2 * (node->Pending + 1)).Clear();
        }

        entries.Fill(default);
        for (int before = model.Lead; before > 0; before--, Step++)
        {
            if (gaps != null && model.StartLead(0) >= before)
            {
                draws.DrawOne(length);
                Arrive(1);
            }

            foreach (int station in model.Causal.Order)
            {
                if (model.StartLead(station) >= before)
                    TakeFirstStep(station, hasDeparture: model.Causal.Leads[station] >= before);
            }
        }
    }

    /// <summary>Takes the chunk that has been drawn, and counts its repairs.</summary>
    [MethodImpl(Jit.Hot)]
    public void RunClipped(int jobs)
    {
        Debug.Assert(jobs is > 0 and <= Chunk);
        if (gaps != null)
            Arrive(jobs);
        for (nint done = 0; done < jobs; done += row)
        {
            nint end = Math.Min(done + row, jobs);
            for (var node = nodes; node < nodes + length; node++)
            {
                MergeWaits(node, History<V>.Offset(Step + done), History<V>.Offset(Step + end));
                ServeClipped(node, node->Room, done, end, 0);
                ServeClipped(node, node->Room, done, end, 1);
            }
        }

        Step += jobs;
        for (int station = 0; station < length; station++)
            draws[station].CountRepairsWithin(this[station]->ChunkStarts, Window);
    }

    /// <summary>Puts a finish among the pending ones, and takes the earliest out. Minima and maxima alone do that in every lane.</summary>
    [MethodImpl(Jit.Inline)]
    private static V Overtake(V* servers, int pending, V finish)
    {
        V earliest = L.Min(servers[2], finish);
        V* last = servers + 2 * pending;
        for (V* time = servers + 2; time < last; time += 2)
            *time = L.Min(time[2], L.Max(*time, finish));
        *last = L.Max(*last, finish);
        return earliest;
    }

    /// <summary>
    /// What <see cref="Overtake"/> is about to do to the finishes, done to their tags. Of equal ones, the older goes first.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private static void PassTag(Node<V>* node, nint step, int half, V finish)
    {
        V* servers = node->Servers + half,
            tags = node->Tags + half;
        V tag = node->TagsIn.At(step)[half];
        for (nint at = 2; at <= 2 * node->Pending; at += 2)
        {
            V isSooner = L.Less(finish, servers[at]),
                other = tags[at];
            tags[at - 2] = L.Select(isSooner, tag, other);
            tag = L.Select(isSooner, other, tag);
        }

        tags[2 * node->Pending] = tag;
        node->TagsOut.At(step)[half] = tags[0];
    }

    /// <param name="hasDeparture">If not, the step only puts one more server to work, and a finish at time 0 stands in.</param>
    private void TakeFirstStep(int station, bool hasDeparture)
    {
        var node = this[station];
        draws.DrawOne(station);
        MergeWaits(node, History<V>.Offset(Step), History<V>.Offset(Step + 1));
        for (int half = 0; half < 2; half++)
        {
            ServeClipped(node, hasDeparture ? node->Room : new Precedent<V>(never, 0), 0, 1, half);
            if (!hasDeparture)
                node->Leave[Step][half] = never.Slots[0];
        }

        draws[station].CountRepairsWithin(node->ChunkStarts, Window);
    }

    /// <summary>The chunk's jobs from <paramref name="job"/> to <paramref name="end"/>, in half the lanes.</summary>
    [MethodImpl(Jit.Hot)]
    private void ServeClipped(Node<V>* node, Precedent<V> room, nint job, nint end, int half)
    {
        V* sums = node->Sums + half;
        V from = Window[half],
            to = Window[2 + half],
            left = node->Servers[half],
            clippedLeft = L.Min(L.Max(left, from), to),
            settled = default;
        for (nint at = History<V>.Offset(Step + job); job < end; job++, at += History<V>.Offset(1))
        {
            V start = node->Starts.At(at)[half] = L.Max(left, L.Add(node->Ready.Time.At(at)[half], L.Double(node->Ready.Delay))),
                finish = L.Add(start, node->IsNarrow ? L.Doubles(node->Work + job, half) : node->Work[2 * job + half]),
                sent = node->First.Time.At(at)[half],
                began = L.Min(L.Max(start, from), to),
                came = L.Min(L.Max(L.Add(sent, L.Double(node->First.Delay)), from), to);
            if (node->ChunkStarts != null)
                node->ChunkStarts[2 * job + half] = start;
            Add(sums + Node<V>.Moved, L.Subtract(came, L.Min(L.Max(sent, from), to)));
            Add(sums + Node<V>.Waited, L.Subtract(began, came));
            Add(sums + Node<V>.Starved, L.Subtract(began, clippedLeft));
            Add(sums + Node<V>.Worked, L.Subtract(L.Min(L.Max(finish, from), to), began));
            Add(sums + Node<V>.Started, L.And(LaneSums<L, V>.IsWithin(start, from, to), *plus));
            if (node->Tags != null)
                PassTag(node, at, half, finish);
            if (node->Pending > 0)
                finish = Overtake(node->Servers + half, node->Pending, finish);
            node->Leave.At(at)[half] = left = L.Max(finish, room.At(at)[half]);
            clippedLeft = L.Min(L.Max(left, from), to);
            Add(sums + Node<V>.Blocked, L.Subtract(clippedLeft, L.Min(L.Max(finish, from), to)));
            settled = L.Min(sent, finish);
        }

        (node->Servers[half], node->Settled[half]) = (left, settled);
    }
}

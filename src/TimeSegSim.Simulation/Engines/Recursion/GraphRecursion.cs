using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Graphs;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// The recursion of a timed event graph, one path in each lane. For the k-th job at a station of c servers:
/// <code>
/// start[k]  = max(leave[k - c], over inputs: the feeder's leave[k - carriers] + transport)
/// finish[k] = the k-th smallest of start[j] + work[j], for j up to k + c - 1
/// leave[k]  = max(finish[k], over outputs: the taker's leave[k + carriers - places])
/// </code>
/// A step at a station makes start k + c - 1 and departure k. This part wires the nodes, and the others step them.
/// </summary>
internal sealed unsafe partial class GraphRecursion<L, V>
    where L : struct, ILanes<V>
    where V : unmanaged
{
    private const int Chunk = WorkSource.Chunk;
    private readonly GraphModel model;
    private readonly GraphDraws<L, V> draws;

    /// <summary>In the causal order.</summary>
    private readonly Node<V>* nodes;
    private readonly int[] placeOf;
    private readonly int length,
        row;

    /// <summary>When each job entered the plant. <c>never</c> holds minus infinity, and the merged ones a row's kits and rooms.</summary>
    private readonly History<V> entries,
        never,
        mergedInputs,
        mergedOutputs;

    private readonly V* gaps,
        plus;

    public GraphRecursion(GraphModel model, GraphDraws<L, V> draws, Arena arena)
    {
        (this.model, this.draws, length) = (model, draws, model.Plant.Length);
        row = model.Row;
        nodes = arena.Take<Node<V>>(length);
        placeOf = new int[length];
        foreach (var (place, station) in model.Causal.Order.Index())
            placeOf[station] = place;
        Window = arena.Take<V>(4);
        plus = arena.Take<V>(1);
        *plus = L.Double(1);
        gaps = model.Plant.Arrivals is null ? null : draws.Gaps;
        (mergedInputs, mergedOutputs, never) = (new(arena, 0, row), new(arena, 0, row), new(arena, 0, 1));
        never.Fill(L.Double(double.NegativeInfinity));
        entries = new History<V>(arena, model.EntryDepth, model.EntryDepth + Chunk);
        foreach (int station in model.Causal.Order)
            *this[station] = NewNode(station, arena);
        for (int station = 0; station < length; station++)
            Wire(station, arena);
        Last = this[model.Plant.Last];
        Entered = Tagged = new Precedent<V>(entries, model.StartLead(0));
        for (int place = 0; place < model.Taggers.Length; place++)
            Tagged = AddTagger(place, arena);
    }

    public Node<V>* Last { get; }

    /// <summary>The number of the next step. It only places times in the histories.</summary>
    public nint Step { get; private set; }

    /// <summary>The start and the end of the measured time, in two vectors each.</summary>
    public V* Window { get; }

    /// <summary>The k-th entry, at the step of the k-th departure.</summary>
    public Precedent<V> Entered { get; }

    /// <summary>The entry of the very job that departs at a step, if jobs are tagged; otherwise <see cref="Entered"/>.</summary>
    public Precedent<V> Tagged { get; }

    /// <summary>With the server times, these are the state.</summary>
    public History<V>[] Histories =>
        field ??= [.. Enumerable.Range(0, length).Select(i => this[i]->Leave), entries, .. model.Taggers.Select(i => this[i]->TagsOut)];

    public Node<V>* this[int station] => nodes + placeOf[station];

    [MethodImpl(Jit.Inline)]
    public V Clip(V time, int half) => L.Min(L.Max(time, Window[half]), Window[2 + half]);

    private Node<V> NewNode(int station, Arena arena)
    {
        var (own, causes, source) = (model.Plant.Stations[station], model.Plant.Layout.Causes, draws[station]);

        // A node later in the order reads a time only after a whole row of newer ones has been written.
        int kept = causes.Leaving[station]
            .Select(number => causes.Arcs[number])
            .Select(arc => model.Causal.StepsBack(arc) + (placeOf[arc.To] > placeOf[station] ? row : 0))
            .Append(station == model.Plant.Last ? Chunk : 1)
            .Max();
        return new Node<V>
        {
            Leave = new History<V>(arena, model.Depths[station], kept),
            Starts = station == 0 && gaps == null ? entries : new History<V>(arena, 0, 1),
            Servers = arena.Take<V>(2 * own.Servers),
            Pending = own.Servers - 1,
            Sums = arena.Take<V>(Node<V>.SumCount),
            Work = source.Work,
            IsNarrow = source.IsNarrow,
            ChunkStarts = own.Failures.Count == 0 ? null : arena.Take<V>(2 * Chunk),
            Settled = arena.Take<V>(2),
        };
    }

    private void Wire(int station, Arena arena)
    {
        var (layout, ticks) = (model.Plant.Layout, model.Samplers.Ticks);
        var node = this[station];
        Wait<V> For(LaggedArc arc, double delay) => new(new Precedent<V>(this[arc.From]->Leave, model.Causal.StepsBack(arc)), delay);
        Wait<V>* Stored(List<Wait<V>> waits)
        {
            var stored = arena.Take<Wait<V>>(waits.Count);
            waits.CopyTo(new Span<Wait<V>>(stored, waits.Count));
            return stored;
        }

        Wait<V> Single(List<Wait<V>> waits, History<V> merged) =>
            waits is [var only] ? only : new(new(waits.Count == 0 ? never : merged, 0), 0);
        bool takesArrivals = station == 0 && gaps != null;
        List<Wait<V>> inputs = takesArrivals ? [new(new Precedent<V>(entries, 0), 0)] : [],
            outputs =

            [
                .. layout
                    .Outputs[station]
                    .Select(link => layout.Links[link])
                    .Where(link => link.IsLimited)
                    .Select(link => For(Layout.Backward(link), 0)),
            ];
        inputs.AddRange(
            layout
                .Inputs[station]
                .Select(link => layout.Links[link])
                .Select(link => For(layout.AtFinish(link), ticks.Round(link.Transport)))
        );
        (node->InputCount, node->OutputCount, node->HasQueue) = (
            inputs.Count,
            outputs.Count,
            takesArrivals || layout.FirstInput(station) is not null
        );
        node->Inputs = Stored(inputs);
        node->Outputs = Stored(outputs);
        (node->Ready, node->Room) = (Single(inputs, mergedInputs), Single(outputs, mergedOutputs).Time);
        node->First = node->HasQueue ? inputs[0] : new(new Precedent<V>(node->Starts, 0), 0);
        node->Serve = LoopFor(node, keepsStarts: station == 0 && !takesArrivals);
    }

    /// <summary>Returns where the next one, or the exit, finds its tags.</summary>
    private Precedent<V> AddTagger(int place, Arena arena)
    {
        var (station, depth) = (model.Taggers[place], model.TagDepth(place));
        var node = this[station];
        node->Tags = arena.Take<V>(2 * (node->Pending + 1));
        node->TagsIn = place > 0 ? Tagged : new Precedent<V>(entries, model.StartLead(0) - model.StartLead(station));
        node->TagsOut = new History<V>(arena, depth, depth + Chunk);
        node->Serve = node->IsNarrow ? &Serve<Yes, Yes, Tagging> : &Serve<No, Yes, Tagging>;
        return new Precedent<V>(node->TagsOut, depth);
    }

    [MethodImpl(Jit.Inline)]
    private void Arrive(int jobs)
    {
        V lower = entries[Step - 1][0],
            upper = entries[Step - 1][1];
        for (nint j = 0; j < jobs; j++)
        {
            entries[Step + j][0] = lower = L.Add(lower, gaps[2 * j]);
            entries[Step + j][1] = upper = L.Add(upper, gaps[2 * j + 1]);
        }
    }

    /// <summary>The latest of several waits, for each step of a row.</summary>
    [MethodImpl(Jit.Hot)]
    private static void Merge(Wait<V>* waits, int count, History<V> into, nint from, nint to)
    {
        Precedent<V> first = waits[0].Time;
        V firstDelay = L.Double(waits[0].Delay);
        for (var wait = waits + 1; wait < waits + count; wait++)
        {
            Precedent<V> other = wait->Time;
            V delay = L.Double(wait->Delay);
            for (nint at = from; at < to; at += History<V>.Offset(1))
            {
                V* a = first.At(at),
                    b = other.At(at),
                    latest = into.At(at);
                latest[0] = L.Max(L.Add(a[0], firstDelay), L.Add(b[0], delay));
                latest[1] = L.Max(L.Add(a[1], firstDelay), L.Add(b[1], delay));
            }

            (first, firstDelay) = (new Precedent<V>(into, 0), default);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void MergeWaits(Node<V>* node, nint from, nint to)
    {
        if (node->InputCount > 1)
            Merge(node->Inputs, node->InputCount, mergedInputs, from, to);
        if (node->OutputCount > 1)
            Merge(node->Outputs, node->OutputCount, mergedOutputs, from, to);
    }
}

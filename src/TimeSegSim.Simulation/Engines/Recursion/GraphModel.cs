using TimeSegSim.Simulation.Graphs;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// Any layout under manufacturing blocking, as a timed event graph with a node for each station. Its state is a flag for having
/// begun, each station's server times, and the recent times that later jobs can still wait for.
/// </summary>
internal sealed class GraphModel : ScoutedModel
{
    private readonly int serverTimes;

    /// <param name="tagsJobs">Whether each job's time of entry goes with it where it overtakes others.</param>
    public GraphModel(Plant plant, ulong seed, int blockJobs, bool hasHistogram, bool tagsJobs = false)
        : base(plant, seed, blockJobs, hasHistogram)
    {
        var causes = plant.Layout.Causes;
        Causal = CausalOrder.Of(causes, WorkSource.Chunk) ?? throw new ArgumentException("It has no causal order.", nameof(plant));
        Depths = [.. causes.Leaving.Select(arcs => arcs.Select(arc => Causal.StepsBack(causes.Arcs[arc])).DefaultIfEmpty().Max())];
        Lead = Enumerable.Range(0, plant.Length).Max(StartLead);
        Taggers = tagsJobs ? [.. plant.Layout.Route.Select(stop => stop.Station).Where(i => plant.Stations[i].CanOvertake)] : [];
        serverTimes = plant.Stations.Sum(station => station.Servers);
        int tags = Taggers.Select((station, i) => plant.Stations[station].Servers - 1 + TagDepth(i)).Sum();
        Empty = new long[1 + serverTimes + Depths.Sum() + EntryDepth + tags];
    }

    public CausalOrder Causal { get; }

    /// <summary>The steps that a station takes in a row. If two rows would not fit a chunk, shorter ones are taken that do.</summary>
    public int Row => Causal.Row == WorkSource.Chunk ? Causal.Row : Math.Min(Causal.Row, WorkSource.Chunk / 2);

    /// <summary>How many of each station's last departures the state holds.</summary>
    public int[] Depths { get; }

    /// <summary>The same of entries, which are kept until their jobs leave.</summary>
    public int EntryDepth => Math.Max(1, StartLead(0));

    /// <summary>The stations on the jobs' route at which their tags change order.</summary>
    public int[] Taggers { get; }

    public override long[] Empty { get; }

    public override int Lead { get; }

    /// <summary>At step t a station starts its job t + this, and its job t + <see cref="CausalOrder.Leads"/> leaves.</summary>
    public int StartLead(int station) => Causal.Leads[station] + Plant.Stations[station].Servers - 1;

    /// <summary>The steps until the next tagger, or the exit, takes a tag from the tagger at this place.</summary>
    public int TagDepth(int place) => Causal.Leads[Taggers[place]] - (place + 1 < Taggers.Length ? StartLead(Taggers[place + 1]) : 0);

    public override double Frontier(long[] state) => StateTime.Ticks(state.Skip(1).Take(serverTimes).Max());

    public override IWindowKernel Create<L, V>() => new GraphKernel<L, V>(this);
}

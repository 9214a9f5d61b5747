using TimeSegSim.Simulation.Graphs;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Simulation.Models;

/// <summary>What an arc of a plant's timed graph stands for.</summary>
internal enum Hold
{
    /// <summary>A server is taken for a job's whole time.</summary>
    Server,

    /// <summary>A job or a carrier takes a link, and is served at its end.</summary>
    Passage,

    /// <summary>A place on a link must be free.</summary>
    Room,

    Arrivals,
}

/// <summary>
/// A plant's timed graph at its mean times, under manufacturing blocking. Its slowest circuit gives the exact cycle time if the
/// times are fixed, and otherwise a bound that the plant cannot beat. A firing is one good job.
/// </summary>
internal sealed class Pace
{
    /// <summary>Beyond any number of carriers or places that a job may give.</summary>
    private const long MostMore = 1 << 20;

    /// <summary>A station that is nearly always stopped, or nearly all of whose jobs are scrapped, could pass a long.</summary>
    private const double MostTicks = 1e18;

    private readonly List<(LaggedArc Arc, Hold Hold, int Number)> arcs = [];
    private readonly int stations;

    public Pace(Plant plant)
    {
        (stations, Ticks) = (plant.Length, plant.Ticks);
        long Whole(double time) => (long)Math.Min(MostTicks, Ticks.Round(time));
        long[] work = [.. plant.Loads.Select(load => Whole(load.Stay))];
        foreach (var (i, load) in plant.Loads.Index())
            arcs.Add((new LaggedArc(i, i, plant.Stations[i].Seats, Whole(load.Cycle * load.Visits)), Hold.Server, i));
        if (plant.Arrivals is { } gaps)
            arcs.Add((new LaggedArc(0, 0, 1, Whole(gaps.Mean * plant.Loads[0].Visits)), Hold.Arrivals, 0));
        foreach (var (number, link) in plant.Layout.Links.Index())
        {
            arcs.Add((Layout.Forward(link) with { Delay = (long)Ticks.Round(link.Transport) + work[link.To] }, Hold.Passage, number));
            if (link.IsLimited)
                arcs.Add((Layout.Backward(link), Hold.Room, number));
        }
    }

    public TickScale Ticks { get; }

    public Circuit Slowest => field ??= SlowestOf(arcs.Select(arc => arc.Arc));

    /// <summary>An arc of <see cref="Slowest"/>, with the number of its station or link.</summary>
    public (LaggedArc Arc, Hold Hold, int Number) this[int arc] => arcs[arc];

    public double CycleTime(Circuit circuit) => circuit.CycleTime / Ticks.PerUnit;

    /// <summary>Of some stations by themselves, whatever arrives.</summary>
    public double CycleTime(IReadOnlyCollection<int> some) => CycleTime(SlowestOf(Among(some).Select(one => one.Arc)));

    /// <summary>The arcs of their slowest circuit.</summary>
    public List<(LaggedArc Arc, Hold Hold, int Number)> SlowestAmong(IReadOnlyCollection<int> some)
    {
        var among = Among(some);
        return [.. SlowestOf(among.Select(one => one.Arc)).Arcs.Select(arc => among[arc])];
    }

    /// <summary>
    /// How many more carriers, or places, on an arc gain all that any number would, and the slowest circuit then. Null if they gain
    /// nothing. More carriers leave fewer free places on their way back, so the gain may end before the arc stops mattering.
    /// </summary>
    public (long More, Circuit Then)? Enough(int arc)
    {
        int room = arcs[arc].Hold == Hold.Passage ? arcs.FindIndex(one => one.Hold == Hold.Room && one.Number == arcs[arc].Number) : -1;
        Circuit? With(long more)
        {
            var graph = new TimedGraph(
                stations,
                [
                    .. arcs.Select(
                        (one, i) =>
                            one.Arc with
                            {
                                Lag =
                                    one.Arc.Lag
                                    + (
                                        i == arc ? more
                                        : i == room ? -more
                                        : 0
                                    ),
                            }
                    ),
                ]
            );
            return room >= 0 && CausalOrder.Of(graph) is null ? null : Circuit.Slowest(graph);
        }

        // The cycle time is the largest of ratios that each fall, stay or rise with the number, so it falls and then never does again.
        bool Gains(long more) => With(more + 1) is { } next && With(more)?.IsSlowerThan(next) == true;
        if (!Gains(0))
            return null;
        long gaining = 0,
            enough = MostMore;
        while (enough > gaining + 1)
            (gaining, enough) = Gains((gaining + enough) / 2) ? ((gaining + enough) / 2, enough) : (gaining, (gaining + enough) / 2);
        return enough < MostMore && With(enough) is { } then ? (enough, then) : null;
    }

    private List<(LaggedArc Arc, Hold Hold, int Number)> Among(IReadOnlyCollection<int> some)
    {
        HashSet<int> set = [.. some];
        return arcs.FindAll(one => one.Hold != Hold.Arrivals && set.Contains(one.Arc.From) && set.Contains(one.Arc.To));
    }

    private Circuit SlowestOf(IEnumerable<LaggedArc> some) => Circuit.Slowest(new TimedGraph(stations, [.. some]));
}

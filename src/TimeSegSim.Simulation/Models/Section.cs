namespace TimeSegSim.Simulation.Models;

/// <summary>Stations that limited buffers and loops tie together, so that all go at one pace. Unlimited queues lie between them.</summary>
/// <param name="Feeds">The links from other sections.</param>
/// <param name="TakesArrivals">Whether arrivals queue before it without limit.</param>
internal sealed record Section(IReadOnlyList<int> Stations, IReadOnlyList<Link> Feeds, bool TakesArrivals)
{
    /// <summary>If not, it starts jobs as fast as it can.</summary>
    public bool IsFed => Feeds.Count > 0 || TakesArrivals;

    /// <summary>Upstream ones first.</summary>
    public static List<Section> Of(Plant plant)
    {
        var layout = plant.Layout;
        Section From(List<int> stations) =>
            new(
                stations,
                [
                    .. stations
                        .SelectMany(i => layout.Inputs[i])
                        .Select(link => layout.Links[link])
                        .Where(link => stations.BinarySearch(link.From) < 0),
                ],
                stations[0] == 0 && plant.Arrivals is not null && !plant.LosesArrivals
            );
        return layout.Waits.Components().ConvertAll(From);
    }
}

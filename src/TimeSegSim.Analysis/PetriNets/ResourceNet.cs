using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>
/// The net of Barad's Figure 1. One place holds the free servers. Each kind of customer has a branch: it arrives, waits,
/// takes a server through one or more timed places, and gives it back.
/// </summary>
internal sealed class ResourceNet(Resource resource)
{
    /// <summary>Branches share only the free servers, so a large net is solved a few at a time and the shares added.</summary>
    private const int BranchesAtOnce = 8;

    private readonly List<(string Name, double Flow, (Use Use, double Time)[] Steps)> branches = [];

    public PetriNet Net => Build(branches).Net;

    public void AddBranch(string name, double flow, params (Use Use, double Time)[] steps) =>
        branches.Add((name, flow, [.. steps.Where(step => step.Use is not (Use.LostWork or Use.Setup) || step.Time > 0)]));

    /// <summary>The terms of Sifakis' second equation for the servers' invariant.</summary>
    public List<Component> Components() =>
        [
            .. branches
                .Chunk(BranchesAtOnce)
                .Select(Build)
                .SelectMany(part =>
                    (new SteadyState(part.Net) is var steady ? steady.Resources(steady.Flows) : [])
                        .SelectMany(usage => usage.Shares)
                        .Select(share => new Component(part.Labels[share.Place].Name, part.Labels[share.Place].Use, share.Share))
                ),
        ];

    private (PetriNet Net, Dictionary<int, (string Name, Use Use)> Labels) Build(
        IEnumerable<(string Name, double Flow, (Use Use, double Time)[] Steps)> chosen
    )
    {
        List<NetPlace> places = [new("free", Tokens: resource.Servers)];
        List<Transition> transitions = [];
        List<NetArc> arcs = [];
        Dictionary<int, (string, Use)> labels = [];
        void Fire(string name, double? flow, int[] from, int[] to)
        {
            arcs.AddRange([
                .. from.Select(place => new NetArc(place, transitions.Count, 1, false)),
                .. to.Select(place => new NetArc(place, transitions.Count, 1, true)),
            ]);
            transitions.Add(new Transition(name, flow));
        }

        foreach (var (name, flow, steps) in chosen)
        {
            Fire(name, flow, [], [places.Count]);
            places.Add(new NetPlace("waiting"));
            foreach (var (index, (use, time)) in steps.Index())
            {
                Fire("", null, index == 0 ? [places.Count - 1, 0] : [places.Count - 1], [places.Count]);
                labels[places.Count] = (name, use);
                places.Add(
                    new NetPlace(
                        use switch
                        {
                            Use.Work => resource.Segment is null ? "working" : "loaded",
                            Use.LostWork => "lost work",
                            Use.EmptyTravel => "empty",
                            Use.Setup => "setting up",
                            Use.Stop => "stopped",
                            _ => "down",
                        },
                        time
                    )
                );
            }
            Fire("", null, [places.Count - 1], [0]);
        }
        return (new PetriNet(places, transitions, arcs), labels);
    }
}

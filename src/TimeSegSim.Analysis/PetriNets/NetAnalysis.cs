using TimeSegSim.Analysis.Wording;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>
/// The verdict on a net, from its equations, from what can stop in it, and from a token game. Any of them can deny it a steady state.
/// </summary>
internal sealed class NetAnalysis
{
    /// <summary>Flows within this share of each other differ by the game's ticks.</summary>
    private const double Rounding = 1e-6;

    /// <summary>
    /// A game that did not come round counts only if it lasted so many times all the delays. It tells against a flow if it is off by such a
    /// share and by so many firings.
    /// </summary>
    private const double LeastRounds = 5,
        LeastShare = 0.02,
        LeastFirings = 100;

    private readonly PetriNet net;
    private readonly MarkedGraph? graph;

    public NetAnalysis(PetriNet net, ulong seed)
    {
        (this.net, graph) = (net, MarkedGraph.Of(net));
        (Equations, Liveness, Game) = (new SteadyState(net, graph), Liveness.Of(net, graph), TokenGame.Play(net, seed));
        if (Game is { IsExact: false } && Game.Time < LeastRounds * net.Places.Sum(place => place.Delay))
            Game = null;
        if (Liveness.CanDeadlock is null && Game?.Time == double.PositiveInfinity)
            Liveness = Liveness with { CanDeadlock = true, Method = "the token game" };
        Flows = [.. Equations.Flows];
        var stopping = Stopping();
        (Regime, Reason) = stopping ?? (graph is null ? ByGame() : ByCircuits(graph));
        if (stopping is null || Liveness.MustDeadlock)
            return;
        if (graph is null)
            Bounds.UnionWith(Enumerable.Range(0, Flows.Length).Where(t => !net.IsInput(t)));
        else if (Flows.Length > 0 && graph.Flows() is var paces && Array.TrueForAll(paces, double.IsFinite))
            Flows = paces;
    }

    public SteadyState Equations { get; }

    public Liveness Liveness { get; }

    public Measured? Game { get; }

    public Regime Regime { get; }

    /// <summary>What is wrong or missing, unless the regime is steady.</summary>
    public string Reason { get; }

    /// <summary>Empty unless they are determined.</summary>
    public double[] Flows { get; private set; }

    /// <summary>The transitions whose flows are only upper bounds.</summary>
    public HashSet<int> Bounds { get; } = [];

    private (Regime, string)? Stopping()
    {
        var doubtful = Equations.Regime == Regime.NoSteadyState ? Regime.NoSteadyState : Regime.NotDetermined;
        string also = Equations.Regime == Regime.NoSteadyState ? $" {Equations.Reason}" : "",
            after = Liveness.Witness?.Firings.Count is not { } count ? "" : count == 0
                ? " at the start"
                : $" after {Figures.Count(count, "firing")}";
        if (Enumerable.Range(0, net.Transitions.Count).Where(t => !net.IsOn(t)).ToList() is [_, ..] off)
            also = $" With a flow of 0, {Equations.Names(off)} never fires.";
        if (Liveness.MustDeadlock)
        {
            Flows = [.. net.Transitions.Select((one, t) => net.IsInput(t) ? one.Flow ?? double.NaN : 0)];
            return (Regime.NoSteadyState,
                $"Every run ends in a deadlock, the shortest{(after == "" ? " too long to list" : after)}.{also}");
        }

        if (Liveness.CanDeadlock == true)
        {
            return (doubtful,
                $"The net can deadlock{after}. Whether it does may depend on the timing, so its flows cannot be relied on.{also}");
        }

        if (Liveness.Mortal is not { } mortal)
        {
            return (doubtful,
                $"The search for a deadlock gave up after {Figures.Count(Liveness.Markings, "marking")}, so nothing is claimed. "
                + $"Try the net with fewer tokens, or give each queue a capacity.{also}");
        }

        // A transition that only starts the net up, or lies behind an input that is off, is not meant to last.
        int[] stalling = Array.FindAll(mortal, t => Equations.Driven.Contains(t) || (Flows.Length > 0 && Flows[t] > 0));
        return stalling.Length == 0 || (graph is not null && doubtful == Regime.NoSteadyState) ? null
            : (doubtful,
            $"A part of the net can stop for good while the rest goes on: {Equations.Names(stalling)}. Check its tokens.{also}");
    }

    private (Regime, string) ByCircuits(MarkedGraph marked)
    {
        double[] paces = marked.Flows();
        if (Equations.Regime != Regime.Steady || marked.FillingPlace(paces) is not { } place)
            return (Equations.Regime, Equations.Reason);
        var (from, to) = (net.Givers[place][0], net.Takers[place][0]);

        // What takes no time is taken to wait until it is wanted.
        if (double.IsInfinity(paces[from]))
            return (Equations.Regime, Equations.Reason);
        Flows = paces;
        return (Regime.NoSteadyState,
            $"Tokens pile up in {net.Places[place].Name}: {Equations.Names([from])} fires at {paces[from]:G6}, and "
            + $"{Equations.Names([to])} at {paces[to]:G6}. Give that place a capacity, or the first a flow.");
    }

    private (Regime, string) ByGame()
    {
        if (Game is { IsExact: true }
            && (Equations.Regime == Regime.Steady || (Equations.Regime == Regime.NotDetermined && net.IsChoiceFree)))
        {
            Flows = [.. Game.Flows.Select((flow, t) => Flows.Length > 0 && Math.Abs(flow - Flows[t]) <= Rounding * flow ? Flows[t] : flow)];
            return (Regime.Steady, "");
        }

        if (Equations.Regime != Regime.Steady)
            return (Equations.Regime, Equations.Reason);
        Bounds.UnionWith(Equations.Driven);
        if (Game is null)
            return (Regime.Steady, "");
        foreach (var (t, flow) in Flows.Index())
        {
            double excess = Game.Flows[t] - flow;
            if (Math.Abs(excess) > LeastShare * flow + LeastFirings / Game.Time && (excess > 0 || !Equations.Driven.Contains(t)))
            {
                return (Regime.NotDetermined, $"The equations give {Equations.Names([t])} a flow of {flow:G6}, but in a token game it has "
                    + $"{Game.Flows[t]:G4}, so tokens pile up or run down. They wait for each other, or for a whole batch: add tokens, "
                    + $"or lower a flow.");
            }
        }

        return (Regime.Steady, "");
    }
}

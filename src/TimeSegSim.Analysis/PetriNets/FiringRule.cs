using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>
/// How a net fires, whatever its times. Inputs can bring any number of tokens just when they are wanted, so the places that they feed
/// are left out. A marking is dead if nothing but inputs can fire.
/// </summary>
internal sealed class FiringRule
{
    private readonly PetriNet net;
    private readonly (int Place, long Weight)[][] takes,
        gives;

    /// <summary>For each place an input that feeds it, or -1.</summary>
    private readonly int[] feeders;

    public FiringRule(PetriNet net)
    {
        this.net = net;
        feeders = [.. net.Givers.Select(givers => givers.FirstOrDefault(t => net.IsInput(t) && net.IsOn(t), -1))];

        // Nor does it matter what lies in a place from which nothing takes.
        bool Counts((int Place, long Weight) end) => feeders[end.Place] < 0 && net.Takers[end.Place].Length > 0;
        (takes, gives) = (Array.ConvertAll(net.Takes, ends => Array.FindAll(ends, Counts)),
            Array.ConvertAll(net.Gives, ends => Array.FindAll(ends, Counts)));
        Moves = [.. Enumerable.Range(0, net.Transitions.Count).Where(t => net.IsOn(t) && !net.IsInput(t))];
    }

    /// <summary>The transitions that may fire, other than inputs.</summary>
    public int[] Moves { get; }

    public long[] Start() => [.. net.Places.Select(place => place.Tokens)];

    [MethodImpl(Jit.Inline)]
    public bool CanFire(int transition, long[] marking)
    {
        foreach (var (place, weight) in takes[transition])
        {
            if (marking[place] < weight)
                return false;
        }

        return true;
    }

    /// <param name="times">-1 takes a firing back.</param>
    [MethodImpl(Jit.Inline)]
    public void Fire(int transition, long[] marking, int times = 1)
    {
        foreach (var (place, weight) in takes[transition])
            marking[place] -= times * weight;
        foreach (var (place, weight) in gives[transition])
            marking[place] += times * weight;
    }

    /// <summary>The moves with the firings of inputs that they need, and the marking after them. Null past so many firings.</summary>
    public Witness? Spelt(IEnumerable<int> moves, int most)
    {
        var (marking, firings) = (Start(), new List<int>());
        void FireWhole(int transition)
        {
            firings.Add(transition);
            Array.ForEach(net.Takes[transition], end => marking[end.Place] -= end.Weight);
            Array.ForEach(net.Gives[transition], end => marking[end.Place] += end.Weight);
        }

        foreach (int move in moves.TakeWhile(_ => firings.Count <= most))
        {
            foreach (var (place, weight) in net.Takes[move])
            {
                while (marking[place] < weight && firings.Count <= most)
                    FireWhole(feeders[place]);
            }

            FireWhole(move);
        }

        return firings.Count > most ? null : new Witness(firings, marking);
    }
}

/// <summary>A firing sequence from the start, and the marking that it ends in.</summary>
internal sealed record Witness(IReadOnlyList<int> Firings, long[] Marking);

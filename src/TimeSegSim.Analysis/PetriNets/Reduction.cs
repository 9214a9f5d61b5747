using Bag = System.Collections.Generic.Dictionary<int, long>;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>
/// Shrinks a net by rules after Berthelot's, under which the net is live if what is left is. Shops in which no job holds one
/// resource while it waits for another shrink to nothing, however many markings they have.
/// </summary>
internal sealed class Reduction
{
    /// <summary>A fusion may make so many more transitions than it removes, and weights and markings may grow so large.</summary>
    private const long MostMade = 4,
        MostTokens = 1L << 31;

    private const int MostTransitions = 4000;

    private readonly Bag tokens;
    private readonly List<Move> moves;

    private Reduction(PetriNet net)
    {
        tokens = net.Places.Index().ToDictionary(place => place.Index, place => place.Item.Tokens);
        moves = [.. net.Transitions.Select((_, t) => t).Where(net.IsOn)
            .Select(t => new Move(net.Takes[t].ToDictionary(), net.Gives[t].ToDictionary()))];
    }

    public static PetriNet Of(PetriNet net)
    {
        var reduction = new Reduction(net);
        for (int before = -1; before != reduction.tokens.Count;)
        {
            before = reduction.tokens.Count;
            foreach (int place in reduction.tokens.Keys.Order().ToList().Where(reduction.Frees))
                reduction.Remove(place);
        }

        return reduction.Net();
    }

    private static Bag Sum(Bag bag, Bag more, long times)
    {
        Bag sum = new(bag);
        foreach (var (place, count) in more.Where(_ => times > 0))
            sum[place] = sum.GetValueOrDefault(place) + times * count;
        return sum;
    }

    /// <summary>Whether the place holds nothing back, or can be fused away, which is then done.</summary>
    private bool Frees(int place)
    {
        var (takers, givers) = (moves.FindAll(move => move.Takes.ContainsKey(place)), moves.FindAll(move => move.Gives.ContainsKey(place)));
        return givers.Exists(giver => giver.Takes.Count == 0)
            || takers.TrueForAll(taker => taker.Takes[place] <= Math.Min(tokens[place], taker.Gives.GetValueOrDefault(place)))
            || Fuses(place, takers, givers);
    }

    /// <summary>Takers that wait for this place alone may as well fire at once after its givers.</summary>
    private bool Fuses(int place, List<Move> takers, List<Move> givers)
    {
        long batch = takers[0].Takes[place],
            atOnce = tokens[place] / batch,
            made = (long)takers.Count * givers.Count - takers.Count - givers.Count;
        if (givers.Count == 0 || made > MostMade || moves.Count + made > MostTransitions
            || takers.Exists(taker => taker.Takes.Count > 1 || taker.Takes[place] != batch || taker.Gives.ContainsKey(place))
            || givers.Exists(giver => giver.Gives[place] % batch != 0)
            || (takers.Count > 1 && (atOnce > 0 || givers.Exists(giver => giver.Gives[place] != batch))))
        {
            return false;
        }

        List<Move> fused = [.. givers.SelectMany(giver => takers.Select(taker =>
            new Move(new(giver.Takes), Sum(giver.Gives, taker.Gives, giver.Gives[place] / batch))))];
        var marking = Sum(takers[0].Gives.ToDictionary(end => end.Key, end => tokens[end.Key]), takers[0].Gives, atOnce);
        if (fused.SelectMany(move => move.Gives.Values).Concat(marking.Values).Any(count => count is < 0 or > MostTokens))
            return false;
        foreach (var (other, count) in marking)
            tokens[other] = count;
        moves.RemoveAll(move => move.Takes.ContainsKey(place) || move.Gives.ContainsKey(place));
        moves.AddRange(fused);
        return true;
    }

    private void Remove(int place)
    {
        tokens.Remove(place);
        foreach (var move in moves)
            _ = move.Takes.Remove(place) | move.Gives.Remove(place);
    }

    private PetriNet Net()
    {
        List<int> kept = [.. tokens.Keys.Order()];
        IEnumerable<NetArc> Arcs(Bag ends, int t, bool produces) =>
            ends.Select(end => new NetArc(kept.BinarySearch(end.Key), t, end.Value, produces));
        return new PetriNet(kept.ConvertAll(place => new NetPlace("", 0, tokens[place])), moves.ConvertAll(_ => new Transition("")),
            [.. moves.SelectMany((move, t) => Arcs(move.Takes, t, false).Concat(Arcs(move.Gives, t, true)))]);
    }

    private sealed record Move(Bag Takes, Bag Gives);
}

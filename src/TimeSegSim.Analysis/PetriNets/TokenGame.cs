using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>What a token game measured.</summary>
/// <param name="Time">That over which the flows were measured; infinite if the game ended.</param>
/// <param name="IsExact">No transitions competed, and the game ended or came round to an earlier state, so these are the flows for
/// ever.</param>
internal sealed record Measured(double[] Flows, double Time, bool IsExact);

/// <summary>
/// Plays a net with fixed delays, each transition firing as soon as it can. One with a given flow also needs a permit, and
/// those come at that rate. Where transitions compete, one with a given flow goes first, and otherwise lots are drawn.
/// </summary>
internal sealed class TokenGame
{
    private const int StepsForTransition = 2000,
        FewestSteps = 200_000;

    /// <summary>Counts and times stay below this, so that none overflows.</summary>
    private const long Vast = 1L << 60;

    private readonly PetriNet net;
    private readonly TickScale ticks;

    /// <summary>By place. The permits of transition t are in the place of that number after the net's own.</summary>
    private readonly long[] delays,
        ready,
        takenNow,
        salts;

    private readonly long[] firings,
        firedNow;

    private readonly (int Place, long Weight)[][] takes;
    private readonly PriorityQueue<(int Place, long Count), long> ripening = new();
    private readonly List<int> candidates = [],
        urgent = [],
        firedList = [];

    private readonly bool[] isListed;
    private Xoshiro lots;
    private long now,
        steps;

    /// <summary>
    /// Salted sums of the ready tokens, of the ripening ones, and of those times their times: the state's hash, kept as it goes.
    /// </summary>
    private long readySum,
        ripeningSum,
        timedSum;

    private bool hadChoice;

    private TokenGame(PetriNet net, double[] times, ulong seed)
    {
        (this.net, ticks, lots) = (net, TickScale.Resolving(times.Max(), times), new Xoshiro(Philox.Draw(seed, default, 0)));
        delays = Array.ConvertAll(times, time => time > 0 ? Math.Max(1, (long)ticks.Round(time)) : 0);
        (ready, takenNow) = (new long[times.Length], new long[times.Length]);
        salts = [.. times.Select(_ => (long)lots.Next() << 32 | lots.Next())];
        (firings, firedNow, isListed) = (new long[net.Transitions.Count], new long[net.Transitions.Count], new bool[net.Transitions.Count]);
        takes = [.. net.Takes.Select((ends, t) => net.Transitions[t].Flow is null ? ends : [.. ends, (net.Places.Count + t, 1)])];
    }

    private long Hash => readySum + 3 * (timedSum - now * ripeningSum);

    /// <summary>Null if something fires without end in no time, or so often that nothing else is seen.</summary>
    public static Measured? Play(PetriNet net, ulong seed)
    {
        double[] times = [.. net.Places.Select(place => place.Delay),
            .. net.Transitions.Select(one => one.Flow > 0 ? 1 / one.Flow.Value : 0), 0];
        bool IsEndless(int t) => net.IsInput(t) && net.Transitions[t].Flow is null;
        return net.Transitions.Where((_, t) => IsEndless(t)).Any() || !Array.TrueForAll(times, double.IsFinite)
            ? null
            : new TokenGame(net, times, seed).Play();
    }

    private Measured? Play()
    {
        foreach (var (place, own) in net.Places.Index())
            Put(place, own.Tokens);
        for (int permits = net.Places.Count; permits < delays.Length; permits++)
            Put(permits, delays[permits] > 0 ? 1 : 0);
        long most = Math.Max(FewestSteps, StepsForTransition * firings.Length);
        Moment? earlier = null,
            half = null;
        for (long instant = 1; Settle(2 * most); instant++)
        {
            if (ripening.Count == 0)
                return new(new double[firings.Length], double.PositiveInfinity, !hadChoice);
            if (!hadChoice && earlier?.Hash == Hash && earlier.State.SequenceEqual(State()))
                return Since(earlier, isExact: true);
            if (half is not null && (steps > most || now > Vast))
                return Since(half, isExact: false);
            earlier = long.IsPow2(instant) ? new Moment(now, [.. firings], Hash, State()) : earlier;
            half ??= steps > most / 2 || now > Vast / 2 ? new Moment(now, [.. firings], 0, []) : null;
            Ripen();
        }

        return null;
    }

    private Measured Since(Moment then, bool isExact)
    {
        double time = (now - then.Time) / ticks.PerUnit;
        return new([.. firings.Zip(then.Firings, (all, before) => (all - before) / time)], time, isExact);
    }

    private List<(int Place, long Wait, long Count)> State() =>
    [
        .. ready.Select((count, place) => (place, 0L, count)),
        .. ripening.UnorderedItems.GroupBy(entry => (entry.Element.Place, Wait: entry.Priority - now))
            .Select(same => (same.Key.Place, same.Key.Wait, same.Sum(entry => entry.Element.Count))).Order(),
    ];

    [MethodImpl(Jit.Hot)]
    private void Put(int place, long count)
    {
        if (count == 0 || (place < net.Places.Count && net.Takers[place].Length == 0))
            return;
        if (delays[place] == 0)
        {
            Offer(place, count);
            return;
        }

        ripening.Enqueue((place, count), now + delays[place]);
        (ripeningSum, timedSum) = (ripeningSum + count * salts[place], timedSum + count * salts[place] * (now + delays[place]));
    }

    [MethodImpl(Jit.Hot)]
    private void Offer(int place, long count)
    {
        (ready[place], readySum) = (Math.Min(Vast, ready[place] + count), readySum + count * salts[place] * (salts[place] | 1));
        if (place >= net.Places.Count)
        {
            List(place - net.Places.Count);
            return;
        }

        foreach (int taker in net.Takers[place])
            List(taker);
    }

    private void List(int transition)
    {
        if (!isListed[transition])
            (net.Transitions[transition].Flow is null ? candidates : urgent).Add(transition);
        isListed[transition] = true;
    }

    [MethodImpl(Jit.Hot)]
    private void Ripen()
    {
        ripening.TryPeek(out _, out now);
        while (ripening.TryPeek(out _, out long time) && time == now)
        {
            var (place, count) = ripening.Dequeue();
            (ripeningSum, timedSum, steps) = (ripeningSum - count * salts[place], timedSum - count * salts[place] * now, steps + 1);
            Offer(place, count);
            if (place >= net.Places.Count)
                Put(place, 1);
        }
    }

    /// <summary>Fires all that can at this instant. False if that takes too many steps or tokens.</summary>
    [MethodImpl(Jit.Hot)]
    private bool Settle(long mostSteps)
    {
        while ((urgent.Count > 0 ? urgent : candidates) is { Count: > 0 } list)
        {
            int lot = list.Count == 1 ? 0 : lots.Below(list.Count),
                transition = list[lot];
            long times = Vast;
            foreach (var (place, weight) in takes[transition])
                times = Math.Min(times, ready[place] / weight);
            if (times == 0)
            {
                (list[lot], isListed[transition]) = (list[^1], false);
                list.RemoveAt(list.Count - 1);
            }
            else if (++steps > mostSteps || !Fire(transition, HasListedRival(transition) ? (times + 1) / 2 : times))
            {
                return false;
            }
        }

        hadChoice = hadChoice || firedList.Exists(TookFromRival);
        foreach (int transition in firedList)
        {
            firedNow[transition] = 0;
            foreach (var (place, _) in takes[transition])
                takenNow[place] = 0;
        }

        firedList.Clear();
        return true;
    }

    private bool HasListedRival(int transition)
    {
        foreach (var (place, _) in net.Takes[transition])
        {
            foreach (int rival in net.Takers[place])
            {
                if (rival != transition && isListed[rival])
                    return true;
            }
        }

        return false;
    }

    /// <summary>Whether another could fire now, had it the tokens that its rivals took at this instant.</summary>
    private bool TookFromRival(int transition) =>
        net.Takes[transition].Any(shared => net.Takers[shared.Place].Any(rival =>
            rival != transition
                && takes[rival].All(end => ready[end.Place] + takenNow[end.Place] - firedNow[rival] * end.Weight >= end.Weight)));

    [MethodImpl(Jit.Hot)]
    private bool Fire(int transition, long times)
    {
        if (firedNow[transition] == 0)
            firedList.Add(transition);
        (firings[transition], firedNow[transition]) = (firings[transition] + times, firedNow[transition] + times);
        foreach (var (place, weight) in takes[transition])
        {
            (ready[place], takenNow[place]) = (ready[place] - times * weight, takenNow[place] + times * weight);
            readySum -= times * weight * salts[place] * (salts[place] | 1);
        }

        foreach (var (place, weight) in net.Gives[transition])
        {
            if (firings[transition] > Vast / 1024 / weight)
                return false;
            Put(place, times * weight);
        }

        return true;
    }

    private sealed record Moment(long Time, long[] Firings, long Hash, List<(int Place, long Wait, long Count)> State);
}

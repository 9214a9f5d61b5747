using System.Numerics;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;

namespace TimeSegSim.Simulation.Models;

/// <summary>A planned stop, from <c>Start</c> until just before <c>Start + Length</c>, and again after each <c>Every</c>.</summary>
internal readonly record struct PlannedStop(double Start, double Length, double Every)
{
    /// <summary>A stop may be this much further off than the time that the tick is chosen for is long.</summary>
    public const double Range = 1e6;

    public double[] Times => [Start, Length, Every];
}

/// <summary>Planned stops as time goes on. Those that overlap or touch are one. Times may wrap round: only differences are used.</summary>
internal sealed class Timetable
{
    /// <summary>Stops that repeat together only after more changes than this are taken to fall independently of each other.</summary>
    private const int MostChanges = 20_000;

    private readonly long[] firsts,
        lengths,
        periods;

    public Timetable(IReadOnlyList<PlannedStop> stops, TickScale ticks)
    {
        long[] Ticks(Func<PlannedStop, double> time) => [.. stops.Select(stop => (long)ticks.Round(time(stop)))];
        (firsts, lengths) = (Ticks(stop => stop.Start), Ticks(stop => stop.Length));
        periods = Array.ConvertAll(Ticks(stop => stop.Every), period => Math.Max(1, period));
        Starts = [.. firsts];
    }

    /// <summary>The next start of each stop.</summary>
    private long[] Starts { get; }

    /// <summary>When it may next change: the end of the stop in hand, or the start of the next.</summary>
    public long Change { get; private set; }

    public bool IsStopped { get; private set; }

    /// <summary>The share of time outside all the stops, in the long run.</summary>
    public static double OpenShare(IReadOnlyList<PlannedStop> stops)
    {
        if (stops.Count == 0)
            return 1;
        var ticks = TickScale.Resolving(stops.Max(stop => stop.Every) / 1000, stops.SelectMany(stop => stop.Times));
        var table = new Timetable([.. stops.Select(stop => stop with { Start = stop.Start % stop.Every })], ticks);
        var cycle = table.periods.Aggregate(BigInteger.One, (all, one) => all / BigInteger.GreatestCommonDivisor(all, one) * one);
        var (open, swept) = table.Sweep(table.periods.Max(), (long)BigInteger.Min(cycle, long.MaxValue / 2));
        var alike = stops.GroupBy(stop => stop.Every).ToList();
        return swept == cycle || (open == 0 && swept > 0) || alike.Count == 1
            ? open / (double)swept
            : alike.Aggregate(1.0, (share, group) => share * OpenShare([.. group]));
    }

    /// <summary>Goes to time 0.</summary>
    public void Reset()
    {
        firsts.CopyTo(Starts, 0);
        Reach(0);
    }

    /// <summary>Goes to the time of <see cref="Change"/>.</summary>
    public void Reach(long now)
    {
        long stopped = 0,
            open = long.MaxValue;
        for (int i = 0; i < Starts.Length; i++)
        {
            if (now - Starts[i] is >= 0 and var late)
            {
                Starts[i] += (late / periods[i] + 1) * periods[i];
                stopped = Math.Max(stopped, lengths[i] - late % periods[i]);
            }

            open = Math.Min(open, Starts[i] - now);
        }

        (IsStopped, Change) = (stopped > 0, now + (stopped > 0 ? stopped : open));
    }

    /// <summary>Nothing starts in a stop, nor at the very instant at which one begins.</summary>
    public bool BarsStart(long now) => IsStopped || now == Change;

    public void Write(RecordWriter writer)
    {
        writer.Put("starts", Starts);
        writer.Put("change", Change);
        writer.Put("stopped", IsStopped);
    }

    public void Restore(RecordReader reader)
    {
        reader.Longs("starts").CopyTo(Starts, 0);
        (Change, IsStopped) = (reader.Long("change"), reader.Flag("stopped"));
    }

    /// <summary>The open ticks among so many from a time on, and how many of them it got through.</summary>
    private (long Open, long Swept) Sweep(long from, long length)
    {
        long now = from,
            open = 0;
        for (int changes = 0; now < from + length && changes < MostChanges; changes++)
        {
            Reach(now);
            long next = Math.Min(Change, from + length);
            (open, now) = (IsStopped ? open : open + next - now, next);
        }

        return (open, now - from);
    }
}

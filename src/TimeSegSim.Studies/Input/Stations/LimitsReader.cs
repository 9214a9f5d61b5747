using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>Reads what a station may hold: its buffer, cards or limits, as the line's blocking rule has it.</summary>
internal sealed class LimitsReader(StationReading at)
{
    private readonly Blocking blocking = at.Line.Blocking;

    /// <summary>No station feeds the first of a branch, and only the one listed first can have arrivals.</summary>
    private readonly bool isFirst = at.Feeders.Length == 0,
        hasArrivals = at.Index == 0 && at.Line.HasArrivals;

    private bool UsesBuffers => blocking is Blocking.Manufacturing or Blocking.Communication;

    public static bool IsUnlimited(Node? buffer) => buffer is NumberNode { Value: double.PositiveInfinity } or TextNode { Value: "inf" };

    public static int? Buffer(Fields owner)
    {
        string key = StationKeys.Buffer.Name;
        if (!IsUnlimited(owner[key]))
            return (int?)StationKeys.Buffer.Number(owner);
        owner.Record(key, "inf");
        return Limits.None;
    }

    public Station Read(Station station)
    {
        int[]? each = InputReader.Buffers(at);
        int? buffer = each is null ? Buffer(isFirst || !UsesBuffers ? at.Own : at.Source(StationKeys.Buffer)) : each.FirstOrDefault();
        return station with { Limits = Read(buffer, station.Seats), Inputs = each?.Select(places => new Inlet(0, places)).ToArray() };
    }

    private Limits Read(int? buffer, int seats)
    {
        CheckBuffer(buffer);
        RefuseUnless(Blocking.Kanban, StationKeys.Cards);
        RefuseUnless(Blocking.General, StationKeys.Limits);
        var limits = blocking switch
        {
            Blocking.Kanban => ReadCards(),
            Blocking.General => ReadGeneral(),
            _ => Limits.OfBuffer(blocking, isFirst ? 0 : buffer ?? 0, seats),
        };
        return !isFirst || !hasArrivals ? limits
            : buffer is { } places and not Limits.None ? new Limits(limits.Raw + places, limits.Finished, limits.Total + places)
            : new Limits(Limits.None, limits.Finished, Limits.None);
    }

    private void CheckBuffer(int? buffer)
    {
        string key = StationKeys.Buffer.Name;
        if (isFirst && at.Index > 0 && buffer > 0)
            at.Own.Error(key, "has no use: no station feeds this one, so it has no waiting places. Remove it.");
        if (isFirst && at.Index == 0 && !hasArrivals && buffer > 0)
        {
            at.Own.Error(
                key,
                "has no use: without line.arrivals the first station is never starved and has no waiting places. "
                    + "A buffer stands in front of its station, so if yours follow theirs, move each down one station; otherwise remove it."
            );
        }
        if (!isFirst && !UsesBuffers && !at.Line.Table.Table.IsSwitched && at.Own.Has(key))
            at.Own.Error(key, $"has no use under {blocking.ToString().ToLowerInvariant()} blocking. Remove it.");
        if (!isFirst && UsesBuffers && !at.Source(StationKeys.Buffer).Has(key))
        {
            at.Own.Error(key, "is missing. Give the waiting places in front of each station from the second on, or line.buffer for all. "
                + "If it begins a branch, give it after = [], or - in a table.");
        }
    }

    /// <summary>A job that switches between rules needs the keys of each.</summary>
    private void RefuseUnless(Blocking rule, StationKey key)
    {
        if (blocking != rule && at.Source(key).Has(key.Name) && !at.Line.Table.Table.IsSwitched)
            at.Source(key).Error(key.Name, $"needs line.blocking = \"{rule.ToString().ToLowerInvariant()}\".");
    }

    private Limits ReadCards()
    {
        var key = StationKeys.Cards;
        if (!at.Source(key).Has(key.Name))
            at.Own.Error(key.Name, "is missing. Kanban blocking needs it for each station, or line.cards for all.");
        int cards = (int)(key.Number(at.Source(key)) ?? 1);
        return new Limits(cards, cards, cards);
    }

    private Limits ReadGeneral()
    {
        var table = at.Table(StationKeys.Limits);
        foreach (var part in StationKeys.Limits.Parts)
            table.Require(part.Name, "General blocking needs limits = { raw, finished, total } for each station, or for the line.");
        int errors = table.Problems.Count;
        int Count(StationKey part) => (int)table.Number(part.Name, part.Allowed, 1);
        var limits = new Limits(Count(StationKeys.Raw), Count(StationKeys.Finished), Count(StationKeys.Total));
        int least = Math.Max(limits.Raw, limits.Finished),
            most = limits.Raw + limits.Finished;
        if (table.Problems.Count == errors && table.Has(StationKeys.Total.Name) && (limits.Total < least || limits.Total > most))
        {
            table.Error(
                StationKeys.Total.Name,
                $"must be at least raw and finished each, and at most their sum: from {least} to {most}, not {limits.Total}."
            );
        }

        return limits;
    }
}

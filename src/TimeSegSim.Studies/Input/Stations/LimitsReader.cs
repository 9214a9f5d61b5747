using TimeSegSim.Simulation.Models;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Stations;

/// <summary>Reads what a station may hold: its buffer, cards or limits, as the line's blocking rule has it.</summary>
internal sealed class LimitsReader(Fields line, Blocking blocking, bool hasArrivals)
{
    public const int MostPlaces = 1_000_000;

    private static readonly Allowed Cards = Allowed.Count(1, MostPlaces);
    private static readonly Allowed Buffers = Allowed.Count(0, MostPlaces) with
    {
        Words = $"a whole number of places from 0 to {MostPlaces:N0}, or inf",
    };

    /// <param name="source">The table that gives the station a key: its own, or the line's defaults.</param>
    public Limits Read(Fields station, Func<string, Fields> source, int index, int servers)
    {
        bool isFirst = index == 0,
            usesBuffers = blocking is Blocking.Manufacturing or Blocking.Communication;
        int? buffer = Buffer(isFirst || !usesBuffers ? station : source("buffer"));
        if (isFirst && !hasArrivals && buffer > 0)
        {
            station.Error(
                "buffer",
                "has no use: without line.arrivals the first station is never starved and has no waiting places. "
                    + "A buffer stands in front of its station, so if yours follow theirs, move each down one station; otherwise remove it."
            );
        }

        // A job that switches between rules needs the keys of each.
        bool isStrict = !line.Table.IsSwitched;
        if (!isFirst && !usesBuffers && isStrict && station.Has("buffer"))
            station.Error("buffer", $"has no use under {blocking.ToString().ToLowerInvariant()} blocking. Remove it.");
        if (blocking != Blocking.Kanban && source("cards").Has("cards") && isStrict)
            source("cards").Error("cards", "needs line.blocking = \"kanban\".");
        if (blocking != Blocking.General && source("limits").Has("limits") && isStrict)
            source("limits").Error("limits", "needs line.blocking = \"general\".");
        if (usesBuffers && !isFirst && !source("buffer").Has("buffer"))
        {
            station.Error(
                "buffer",
                "is missing. Give the waiting places in front of each station from the second on, or line.buffer for all."
            );
        }

        var limits = Limits.OfBuffer(blocking, isFirst ? 0 : buffer ?? 0, servers);
        if (blocking == Blocking.Kanban)
        {
            if (!source("cards").Has("cards"))
                station.Error("cards", "is missing. Kanban blocking needs it for each station, or line.cards for all.");
            int cards = (int)(source("cards").Number("cards", Cards) ?? 1);
            limits = new Limits(cards, cards, cards);
        }
        else if (blocking == Blocking.General)
        {
            limits = ReadGeneral(source("limits"));
        }
        if (!isFirst || !hasArrivals)
            return limits;
        return buffer is { } places and not Limits.None
            ? limits with
            {
                Raw = limits.Raw + places,
                Total = limits.Total + places,
            }
            : limits with
            {
                Raw = Limits.None,
                Total = Limits.None,
            };
    }

    public static int? Buffer(Fields owner)
    {
        if (owner["buffer"] is not (NumberNode { Value: double.PositiveInfinity } or TextNode { Value: "inf" }))
            return (int?)owner.Number("buffer", Buffers);
        owner.Record("buffer", "inf");
        return Limits.None;
    }

    private Limits ReadGeneral(Fields owner)
    {
        var table = owner["limits"] is TableNode own
            ? DistributionReader.Merged(owner, "limits", own, line.Table["limits"])
            : owner.Sub("limits");
        foreach (string key in new[] { "raw", "finished", "total" })
            table.Require(key, "General blocking needs limits = { raw, finished, total } for each station, or for the line.");
        int errors = owner.Problems.Count;
        var limits = new Limits(
            table.Count("raw", 1, MostPlaces, 1),
            table.Count("finished", 0, MostPlaces, 1),
            table.Count("total", 1, MostPlaces, 1)
        );
        int least = Math.Max(limits.Raw, limits.Finished),
            most = limits.Raw + limits.Finished;
        if (owner.Problems.Count == errors && table.Has("total") && (limits.Total < least || limits.Total > most))
        {
            table.Error(
                "total",
                $"must be at least raw and finished each, and at most their sum: from {least} to {most}, not {limits.Total}."
            );
        }

        return limits;
    }
}

using TimeSegSim.Analysis.Wording;

namespace TimeSegSim.Analysis.RareEvents;

/// <summary>Too few of some hazard's events were seen.</summary>
/// <param name="Expected">How many a run of this length has.</param>
/// <param name="Longer">How many times as much would see enough.</param>
internal sealed record Rarity(Hazard Hazard, double Expected, double Longer)
{
    public override string ToString() =>
        $"The run is too short to have seen enough {Hazard.Name}"
        + (Hazard.IsRepair ? $", of which it can expect {Figures.Number(Expected, Expected < 100 ? 2 : 5)}" : "")
        + ". Its intervals were widened for that, and are rough.";
}

/// <summary>
/// The longest events that a run expects. It has a fair chance of meeting none of them, and its spread then shows no trace
/// of them, so their effect is taken from the model instead.
/// </summary>
internal sealed class Tail
{
    /// <summary>
    /// Twice the effect of the longest one and a half. A run misses three expected events once in twenty, and a bias is
    /// covered whatever the noise only if twice as much is added to that in quadrature.
    /// </summary>
    private const double Events = 1.5,
        Margin = 2;

    /// <summary>With more of the effect in the tail, the run has seen too few: some 10 fixed repairs, or 45 exponential.</summary>
    private const double MostInTail = 0.3;

    /// <summary>Events so many times shorter are another matter, as short stops are beside breakdowns.</summary>
    private const double OtherMatter = 20;

    private const double MostLonger = 1e12;

    private readonly IReadOnlyList<Hazard> hazards;
    private readonly double time,
        longestEvent;
    private readonly List<Band> all,
        longest = [];

    public Tail(IReadOnlyList<Hazard> hazards, double time, double longestEvent)
    {
        (this.hazards, this.time, this.longestEvent) = (hazards, time, longestEvent);
        all = [.. hazards.SelectMany(hazard => hazard.Bands(time, longestEvent)).Where(band => band is { Count: > 0, Length: > 0 })];
        double left = Events;
        foreach (var band in all.Where(band => band.Excess > 0).OrderByDescending(band => band.Length).TakeWhile(_ => left > 0))
        {
            longest.Add(band with { Count = Margin * band.Excess * Math.Min(left, band.Count) });
            left -= band.Count;
        }

        (Stall, Delay, Delayed) = (longest.Sum(band => band.Stall), longest.Sum(band => band.Delay), longest.Sum(band => band.Delayed));
    }

    /// <summary>A station's time.</summary>
    public double Stall { get; }

    /// <summary>Summed over jobs.</summary>
    public double Delay { get; }

    /// <summary>Jobs.</summary>
    public double Delayed { get; }

    /// <summary>Null if the run sees enough.</summary>
    public Rarity? Rarity
    {
        get
        {
            if (Rare is not { } hazard)
                return null;
            double longer = 2;
            while (longer < MostLonger && new Tail(hazards, longer * time, longestEvent).Rare is not null)
                longer *= 2;
            return new Rarity(hazard, hazard.Rate * time, longer);
        }
    }

    /// <summary>The hazard with most in the tail, if the tail has too large a share of all that such events do.</summary>
    private Hazard? Rare
    {
        get
        {
            var alike = longest.Count == 0 ? [] : all.FindAll(band => band.Length * OtherMatter >= longest[^1].Length);
            return Stall > MostInTail * alike.Sum(band => band.Stall) || Delay > MostInTail * alike.Sum(band => band.Delay)
                ? longest.GroupBy(band => band.Hazard).MaxBy(bands => bands.Sum(band => band.Stall))?.Key
                : null;
        }
    }
}

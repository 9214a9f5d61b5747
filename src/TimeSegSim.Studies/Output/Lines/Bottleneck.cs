namespace TimeSegSim.Studies.Output.Lines;

/// <summary>The station that is least often kept waiting by the others, and those that cannot be told from it.</summary>
internal sealed record Bottleneck(string Name, IReadOnlyList<string> Rivals)
{
    private const int MostRivals = 10,
        Digits = 9;

    /// <summary>Shares that differ by less differ by rounding.</summary>
    private const double Rounding = 1e-9;

    public bool IsClear => Rivals.Count == 0;

    public static Bottleneck Of(IReadOnlyList<StationResult> stations)
    {
        var active = stations
            .Select(station => (station.Name, Share: station.Active.Mean, Reach: station.Active.HasInterval ? station.Active.HalfWidth : 0))
            .OrderByDescending(station => Math.Round(station.Share, Digits))
            .ToList();
        var rivals = active.Skip(1).Where(other => !(active[0].Share - other.Share > active[0].Reach + other.Reach + Rounding));
        return new Bottleneck(active[0].Name, [.. rivals.Take(MostRivals).Select(rival => rival.Name)]);
    }
}

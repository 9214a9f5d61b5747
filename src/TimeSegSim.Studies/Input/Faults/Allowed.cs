namespace TimeSegSim.Studies.Input.Faults;

/// <summary>The numbers that a key allows, and how to say so.</summary>
internal sealed record Allowed(double Least, double Most, string Words, bool Whole = false, bool AllowsTiny = false)
{
    /// <summary>What to do about a number that is too large.</summary>
    public string? Cure { get; init; }

    /// <summary>If so, a number that is too large may be a percentage.</summary>
    public bool IsShare { get; init; }

    public static Allowed Positive { get; } = new(1e-15, 1e18, "a number above 0 (from 1e-15 to 1e18)");

    public static Allowed NotNegative { get; } = new(0, 1e18, "a number from 0 to 1e18");

    public static Allowed Any { get; } = new(-1e18, 1e18, "a number between -1e18 and 1e18");

    public static Allowed Count(long least, long most) => new(least, most, $"a whole number from {least:N0} to {most:N0}", Whole: true);

    public bool Holds(double value) =>
        value >= Least && value <= Most && (!Whole || value == Math.Floor(value)) && (value == 0 || AllowsTiny || Math.Abs(value) >= 1e-15);
}

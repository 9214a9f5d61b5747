using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Input.Faults;

/// <summary>The numbers that a key allows, and how to say so.</summary>
internal sealed record Allowed(double Least, double Most, string Words, bool Whole = false, bool AllowsTiny = false)
{
    /// <summary>What to do about a number that is too large.</summary>
    public string? Cure { get; init; }

    /// <summary>If so, a number that is too large may be a percentage.</summary>
    public bool IsShare { get; init; }

    /// <summary>Of a time or a rate, which may then be written with its unit.</summary>
    public Unit? Unit { get; init; }

    /// <summary>For a number that is in the unit of something else, such as a measure.</summary>
    public bool TakesAnyUnit { get; init; }

    /// <summary>Whether 10% may stand for 0.1, though it is no share.</summary>
    public bool TakesPercent { get; init; }

    public static string UnitCure => $"Say what unit results are to be in, at the top of the job: time_unit = {TimeUnit.Choices}.";

    public static Allowed Positive { get; } = new(1e-15, 1e18, "a number above 0 (from 1e-15 to 1e18)");

    public static Allowed NotNegative { get; } = new(0, 1e18, "a number from 0 to 1e18");

    public static Allowed Any { get; } = new(-1e18, 1e18, "a number between -1e18 and 1e18");

    public static Allowed Time { get; } = NotNegative with { Unit = Analysis.Measuring.Unit.Time, Words = "a time from 0 to 1e18" };

    public static Allowed PositiveTime { get; } = Positive with
    {
        Unit = Analysis.Measuring.Unit.Time,
        Words = "a time above 0 (from 1e-15 to 1e18)"
    };

    public static Allowed Rate { get; } = Positive with
    {
        Unit = Analysis.Measuring.Unit.Rate,
        Words = "a rate above 0 (from 1e-15 to 1e18)"
    };

    public static Allowed Count(long least, long most) => new(least, most, $"a whole number from {least:N0} to {most:N0}", Whole: true);

    public bool Takes(Unit unit) => unit == Unit || TakesAnyUnit || (unit == Analysis.Measuring.Unit.Share && (IsShare || TakesPercent));

    public bool Holds(double value) =>
        value >= Least && value <= Most && (!Whole || value == Math.Floor(value)) && (value == 0 || AllowsTiny || Math.Abs(value) >= 1e-15);
}

using TimeSegSim.Simulation.Segmentation;

namespace TimeSegSim.Studies.Running;

/// <summary>What one rank did in one round, in seconds of wall time.</summary>
internal readonly record struct Shift(int Rank, double Began, double LeadIn, double Coupled, double Rerun);

/// <summary>How runs were cut, for run.json. None of it reaches the result.</summary>
/// <param name="LeadInSeconds">The time that one vector takes over one lead-in, bounding paths included.</param>
/// <param name="Unsegmented">Long runs that went sequentially because they would not couple in time.</param>
internal record struct Cutting(
    Effort Effort,
    long MostSegments,
    long Rounds,
    Starts Starts,
    double LeadInLength,
    double LeadInSeconds,
    double PilotSeconds,
    double Steps,
    long Unsegmented,
    bool CountsEvents = false
)
{
    public static Cutting operator +(Cutting a, Cutting b) =>
        new(
            a.Effort + b.Effort,
            Math.Max(a.MostSegments, b.MostSegments),
            a.Rounds + b.Rounds,
            b.Starts == Starts.Auto ? a.Starts : b.Starts,
            Math.Max(a.LeadInLength, b.LeadInLength),
            Math.Max(a.LeadInSeconds, b.LeadInSeconds),
            a.PilotSeconds + b.PilotSeconds,
            a.Steps + b.Steps,
            a.Unsegmented + b.Unsegmented,
            a.CountsEvents || b.CountsEvents
        );
}

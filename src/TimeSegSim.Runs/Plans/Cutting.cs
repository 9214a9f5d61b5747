using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Segmentation;

namespace TimeSegSim.Runs.Plans;

/// <summary>What one rank did in one round, in seconds of wall time.</summary>
internal readonly record struct Shift(int Rank, double Began, double LeadIn, double Coupled, double Rerun)
{
    public double Ended => Began + LeadIn + Coupled + Rerun;

    public static Shift Read(RecordReader reader)
    {
        reader.InFormat1(size: 40, 0, 8, 16, 24, 32);
        return new(reader.Int("rank"), reader.Double("began"), reader.Double("lead_in"), reader.Double("coupled"), reader.Double("rerun"));
    }

    public void Write(RecordWriter writer)
    {
        writer.Put("rank", Rank);
        writer.Put("began", Began);
        writer.Put("lead_in", LeadIn);
        writer.Put("coupled", Coupled);
        writer.Put("rerun", Rerun);
    }
}

/// <summary>How runs were cut. None of it reaches the result.</summary>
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

    public static Cutting Read(RecordReader reader)
    {
        reader.Begin("cutting");
        var effort = Effort.Read(reader);
        reader.InFormat1(size: 72, 0, 8, 16, 24, 32, 40, 48, 56, 64);
        return new Cutting(
            effort,
            reader.Long("most_segments"),
            reader.Long("rounds"),
            (Starts)reader.Int("starts"),
            reader.Double("lead_in_length"),
            reader.Double("lead_in_seconds"),
            reader.Double("pilot_seconds"),
            reader.Double("steps"),
            reader.Long("unsegmented"),
            reader.Flag("counts_events")
        );
    }

    public readonly void Write(RecordWriter writer)
    {
        writer.Begin("cutting");
        Effort.Write(writer);
        writer.Put("most_segments", MostSegments);
        writer.Put("rounds", Rounds);
        writer.Put("starts", (int)Starts);
        writer.Put("lead_in_length", LeadInLength);
        writer.Put("lead_in_seconds", LeadInSeconds);
        writer.Put("pilot_seconds", PilotSeconds);
        writer.Put("steps", Steps);
        writer.Put("unsegmented", Unsegmented);
        writer.Put("counts_events", CountsEvents);
    }
}

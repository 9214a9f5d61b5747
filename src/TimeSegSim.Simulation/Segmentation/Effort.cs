namespace TimeSegSim.Simulation.Segmentation;

/// <summary>Blocks crossed by one path, and the thread time that they took.</summary>
internal readonly record struct Cost(long Blocks, double Seconds)
{
    public static Cost operator +(Cost a, Cost b) => new(a.Blocks + b.Blocks, a.Seconds + b.Seconds);

    public static Cost operator -(Cost a, Cost b) => new(a.Blocks - b.Blocks, a.Seconds - b.Seconds);
}

/// <summary>What a segmented run did, and what of it was wasted.</summary>
internal record struct Effort(long Segments, long Uncoupled, long FalseCouplings, Cost Useful, Cost LeadIn, Cost Rerun)
{
    public static Effort operator +(Effort a, Effort b) =>
        new(
            a.Segments + b.Segments,
            a.Uncoupled + b.Uncoupled,
            a.FalseCouplings + b.FalseCouplings,
            a.Useful + b.Useful,
            a.LeadIn + b.LeadIn,
            a.Rerun + b.Rerun
        );
}

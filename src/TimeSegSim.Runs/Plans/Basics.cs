namespace TimeSegSim.Runs.Plans;

/// <summary>What a job says that holds for every kind.</summary>
/// <param name="WithDetails">False in a sweep, whose points leave out the data behind their charts, since it would swell the
/// results.</param>
internal readonly record struct Basics(ulong Seed, double Confidence, bool WithDetails);

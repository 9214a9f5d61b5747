namespace TimeSegSim.Simulation.Engines;

/// <summary>The measured part of a run: from the warm-up's end to the run's end, in finished jobs or in time.</summary>
internal readonly record struct Window(bool InJobs, double Warmup, double End);

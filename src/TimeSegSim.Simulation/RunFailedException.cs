namespace TimeSegSim.Simulation;

/// <summary>A failure whose message tells the user all there is to know, so it is shown without a stack trace.</summary>
internal class RunFailedException(string message) : Exception(message);

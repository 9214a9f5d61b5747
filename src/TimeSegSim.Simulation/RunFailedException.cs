namespace TimeSegSim.Simulation;

/// <summary>A failure whose message tells the user all there is to know, so it is shown without a stack trace.</summary>
internal class RunFailedException(string message) : Exception(message)
{
    /// <summary>Runs one part of a study, and names it if it fails.</summary>
    public static T In<T>(Func<string> part, Func<T> run)
        where T : allows ref struct
    {
        try
        {
            return run();
        }
        catch (RunFailedException failure) when (part() is { Length: > 0 } name)
        {
            throw new RunFailedException($"{failure.Message} (In {name}.)");
        }
    }
}

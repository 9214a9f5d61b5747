namespace TimeSegSim.Simulation.Models;

internal enum Blocking
{
    Manufacturing,
    Communication,
    Kanban,
    General,
}

/// <summary>
/// The most unfinished, finished and total jobs at a station: a, b and k of general blocking, to which every rule reduces.
/// With <c>Finished</c> at 0, a job starts only when there is room for it at the next station.
/// </summary>
internal readonly record struct Limits(int Raw, int Finished, int Total)
{
    public const int None = int.MaxValue;

    /// <summary>How many of the last departures from the station a later job can wait for.</summary>
    public int LeaveDepth => Math.Max(Depth(Total), Depth(Finished));

    public static Limits OfBuffer(Blocking blocking, int buffer, int seats = 1)
    {
        int places = buffer == None ? None : buffer + seats;
        return new Limits(places, blocking == Blocking.Communication ? 0 : seats, places);
    }

    /// <summary>
    /// The same of finishes. With a buffer alone, a job's finish time never decides anything that its leave time does not.
    /// </summary>
    public int FinishDepth(Blocking blocking) =>
        blocking is Blocking.Manufacturing or Blocking.Communication ? 0
        : Raw < Total ? Raw
        : 1;

    private static int Depth(int limit) => limit == None ? 1 : Math.Max(1, limit);
}

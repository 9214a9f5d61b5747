namespace TimeSegSim.Simulation.Models;

/// <summary>A station's input from another, as the job gives it.</summary>
/// <param name="Buffer">Waiting places, those on the way included; or <see cref="Limits.None"/>.</param>
internal readonly record struct Inlet(int From, int Buffer, double Transport = 0);

/// <summary>Pallets, fixtures or cards. One is taken as service starts at the first station, and sent back from the last.</summary>
internal readonly record struct Loop(int First, int Last, int Carriers, int Buffer = Limits.None, double Transport = 0);

/// <summary>
/// A way from one station to another, for jobs or for a loop's carriers. Each takes a place as it leaves <c>From</c>, can be worked on
/// <c>Transport</c> later, and gives its place up as it leaves <c>To</c>.
/// </summary>
/// <param name="Places">The buffer, and what the servers of <c>To</c> hold; or <see cref="Limits.None"/>.</param>
/// <param name="Carriers">Those that wait at its end at time 0.</param>
internal readonly record struct Link(int From, int To, int Places, double Transport, int Carriers = 0)
{
    public bool IsReturn => Carriers > 0;

    public bool IsLimited => Places != Limits.None;
}

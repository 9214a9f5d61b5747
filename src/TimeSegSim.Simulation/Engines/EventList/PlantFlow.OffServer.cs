using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

// The moves of a row under the other blocking rules, where a finished job leaves its server and stays at the station.
internal sealed partial class PlantFlow
{
    /// <param name="promised">Places that jobs in service upstream have been promised.</param>
    private static bool HasRoom(Feeder feeder, int promised) =>
        feeder.Taken + promised < feeder.Places
            && (feeder.Places == Limits.None || feeder.Taken - feeder.To.Finished.Count + promised < feeder.To.Limits.Raw);

    private static bool MayStart(PlantStation station) =>
        station.Limits.Finished > 0
            ? station.InService + station.Finished.Count < station.Limits.Finished
            : HasRoom(station.Output, station.InService);

    [MethodImpl(Jit.Hot)]
    private void SettleOffServer(PlantStation station, long now)
    {
        while (station.Finished.Count > 0 && HasRoom(station.Output, 0))
        {
            Leave(station, station.Finished.Pop(), (ushort)station.FinishedTags.Pop(), now);
            if (station.Output != exit)
                Stir(station.Output.To);
            if (station.Number > 0)
                Stir(station.Inputs[0].From);
        }

        while (station.Number == 0 && plant.Arrivals is null && intake is not null && HasRoom(intake, 0))
            Send(intake, now, 0, now);
        while (station.FreeCount > 0 && HasKits(station, now) && MayStart(station))
            Engage(station, now);

        // An idle server is blocked if there is a job at the station for it, finished or not.
        long idleJobs = station.Jobs - station.InService;
        foreach (var machine in station.Machines)
        {
            if (machine.HasTask)
                continue;
            var task = machine.Fault == Machine.Up && idleJobs-- > 0 ? Activity.Blocked : Activity.Starved;
            if (task == machine.Task)
                continue;
            machine.Task = task;
            machinery.Update(machine, now);
        }
    }
}

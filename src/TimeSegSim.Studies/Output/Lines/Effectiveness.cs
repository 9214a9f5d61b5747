using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Studies.Output.Lines;

/// <summary>Overall equipment effectiveness and its three factors, of the time outside planned stops.</summary>
/// <param name="Availability">The share of that time that is neither down nor in a set-up.</param>
/// <param name="Performance">The share of the rest that is spent working, and not starved or blocked.</param>
/// <param name="Quality">The share of the work that is neither done again nor thrown out. It follows from the model's chances.</param>
internal sealed record Effectiveness(double Availability, double Performance, double Quality, double Oee)
{
    public static Effectiveness Of(MeasuredRun run, int station, double quality)
    {
        double Share(params Measure[] states) =>
            run.Of(Scope.Station, station).Where(one => states.Contains(one.Measure)).Sum(one => one.Value.Mean);
        double busy = Share(Measures.Busy),
            running = busy + Share(Measures.Blocked, Measures.Starved),
            planned = running + Share(Measures.Down, Measures.Setup);
        return new Effectiveness(running / planned, busy / running, quality, busy / planned * quality);
    }

    public static Effectiveness OfLine(Plant plant, MeasuredRun run, string bottleneck)
    {
        var (number, station) = plant.Stations.Index().First(one => one.Item.Name == bottleneck);
        return Of(run, number, (1 - station.Rework) / plant.Loads[number].Visits);
    }
}

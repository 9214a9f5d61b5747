using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.RareEvents;

/// <summary>The queue in front of a station, as far as it decides what a long stop there costs.</summary>
/// <param name="Inflow">Jobs in a unit of time.</param>
/// <param name="Places">How many jobs can be held up behind it; infinite if there is no limit.</param>
internal readonly record struct Backlog(int Servers, double Inflow, double Load, double Places)
{
    /// <summary>A queue at a higher load drains too slowly for the fluid picture, and its batches show that by themselves.</summary>
    private const double MostLoad = 0.99;

    /// <summary>The jobs delayed by one server's stop: they pile up at what the others cannot take, and then drain.</summary>
    public double Delayed(double stop)
    {
        double load = Math.Clamp(Load, 1e-9, MostLoad),
            growth = Math.Max(0, 1 - (Servers - 1) / (Servers * load));
        return Math.Min(Places, 1 + Inflow * stop * growth * (1 + growth * load / (1 - load)));
    }

    /// <summary>The sum of their delays.</summary>
    public double Delay(double stop) => stop * Math.Min(Places, (1 + (this with { Places = double.PositiveInfinity }).Delayed(stop)) / 2);
}

/// <summary>Something that now and then takes long: a repair, or a time whose tail is heavier than an exponential's.</summary>
/// <param name="Name">In the plural, such as "breakdowns of the mill".</param>
/// <param name="Station">Null for gaps between arrivals.</param>
/// <param name="Rate">How many come in a unit of time.</param>
internal sealed record Hazard(string Name, int? Station, double Rate, Distribution Length, Backlog Queue, bool IsRepair)
{
    /// <summary>As far out as the samplers go.</summary>
    private const int Halvings = QuantileTable.Pieces / 2;

    /// <summary>A law with less spread has no tail to speak of.</summary>
    private const double LeastHeavyCv = 0.5;

    /// <summary>Whether the station is down meanwhile. A rare set-up counts in full as a repair does, and yet is none.</summary>
    public bool IsDown { get; init; } = IsRepair;

    public static bool IsHeavy(Distribution law) => law.Cv > LeastHeavyCv && law.Family is not (Family.Exponential or Family.Erlang);

    /// <summary>Its events in so much time, from the usual to the longest.</summary>
    /// <param name="longest">No event can fill more than one replication.</param>
    public IEnumerable<Band> Bands(double time, double longest)
    {
        double mean = Length.Mean,
            lowerHalf = 2 * mean;
        for (int halving = 0; halving < Halvings; halving++)
        {
            double chance = Math.ScaleB(0.25, -halving),
                length = Length.UpperTail(halving),
                exponential = -mean * PortableMath.Log(1.5 * chance);
            lowerHalf -= 2 * chance * length;
            yield return new Band(
                this,
                Rate * time * chance,
                Math.Min(length, longest),
                IsRepair ? 1 : Math.Max(0, 1 - exponential / length)
            );
        }

        yield return new Band(this, Rate * time / 2, Math.Clamp(lowerHalf, 0, longest), IsRepair ? 1 : 0);
    }
}

/// <summary>A hazard's events of about one length.</summary>
/// <param name="Count">How many are expected.</param>
/// <param name="Excess">The part of each that is more than an ordinary interval allows for.</param>
internal readonly record struct Band(Hazard Hazard, double Count, double Length, double Excess)
{
    /// <summary>The station's time that they take.</summary>
    public double Stall => Count * Length / Hazard.Queue.Servers;

    public double Delay => Hazard.Station is null ? 0 : Count * Hazard.Queue.Delay(Length);

    public double Delayed => Hazard.Station is null ? 0 : Count * Hazard.Queue.Delayed(Length);
}

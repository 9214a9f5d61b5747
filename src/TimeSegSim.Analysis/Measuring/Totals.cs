using System.Runtime.CompilerServices;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Sums;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Measuring;

/// <summary>The sums of a stretch as real numbers, with what several measures derive from them. It is reused, by one thread.</summary>
internal abstract class Totals(double[] sums, double tick)
{
    /// <summary>The length of one unit of the sums' time.</summary>
    public double Tick => tick;

    public double Time { get; protected set; }

    /// <summary>The sum of the departed jobs' flow times.</summary>
    public double Flow { get; protected set; }

    public Ratio Wip { get; protected set; }

    /// <summary>Jobs, at all stations.</summary>
    public double Scrapped { get; protected set; }

    public double this[int column] => sums[column];

    /// <summary>Nearly every sum fits 64 bits, and those convert many times faster.</summary>
    [MethodImpl(Jit.Inline)]
    public static double Real(in Int128 sum)
    {
        ref long low = ref Unsafe.As<Int128, long>(ref Unsafe.AsRef(in sum));
        return Unsafe.Add(ref low, 1) == low >> 63 ? low : (double)sum;
    }

    [MethodImpl(Jit.Hot)]
    public void Load(Int128[] exact)
    {
        for (int column = 0; column < sums.Length; column++)
            sums[column] = Real(exact[column]);
        Time = sums[SumLayout.Time] * tick;
        Derive();
    }

    /// <summary>What a station's shares are shares of.</summary>
    public abstract double ServerTime(int station);

    public abstract Ratio Jobs(int station);

    /// <summary>Of a line.</summary>
    public virtual Ratio Waiting(int station) => default;

    /// <summary>A shop's predicted utilisation.</summary>
    public virtual double Predicted(int resource) => double.NaN;

    /// <summary>Of a shop's part type, or a line's product.</summary>
    public virtual double OfPart(int type, int sum) => double.NaN;

    /// <summary>One of a station's <see cref="SumLayout.Losses"/>.</summary>
    public virtual double Loss(int station, int sum) => 0;

    public virtual Ratio CrewBusy(int crew) => default;

    protected virtual void Derive() { }
}

/// <summary>Sums in the columns of a plant's <see cref="SumLayout"/>.</summary>
internal abstract class PlantTotals(Plant plant, SumLayout layout, double[] sums, double tick) : Totals(sums, tick)
{
    protected Plant Plant => plant;

    protected SumLayout Layout => layout;

    public override Ratio Waiting(int station) => new(this[layout.Waited(station)] * Tick, this[layout.Started(station)]);

    public override double OfPart(int type, int sum) => this[layout.OfProduct(type) + sum];

    public override double Loss(int station, int sum) => layout.HasLosses ? this[layout.Losses(station) + sum] : 0;

    public override Ratio CrewBusy(int crew) => new(this[layout.CrewBusy(crew)], this[SumLayout.Time] * plant.Crews[crew].Size);

    protected override void Derive()
    {
        Scrapped = 0;
        for (int i = 0; layout.HasLosses && i < layout.Stations; i++)
            Scrapped += Loss(i, SumLayout.Scrapped);
    }
}

/// <param name="followsJobs">Potential events do not, so their flow times and waits come from Little's law.</param>
internal sealed class LineTotals(Plant plant, double tick, bool followsJobs)
    : PlantTotals(plant, SumLayout.For(plant, false),
    new double[followsJobs ? SumLayout.For(plant, false).Columns : SumLayout.Of(plant.Length)], tick)
{
    private readonly bool isRow = plant.IsRow;
    private readonly int[] servers = [.. plant.Stations.Select(station => station.Servers)];
    private readonly double[] serverTimes = new double[plant.Length];

    public override double ServerTime(int station) => serverTimes[station];

    public override Ratio Jobs(int station) => new(this[SumLayout.Of(station) + SumLayout.Jobs] * servers[station], serverTimes[station]);

    public override Ratio Waiting(int station)
    {
        if (followsJobs)
            return base.Waiting(station);
        int at = SumLayout.Of(station);
        double served = this[at + SumLayout.Busy] + (Plant.Blocking == Blocking.Manufacturing ? this[at + SumLayout.Blocked] : 0);
        return new(
            serverTimes[station] > 0 ? (this[at + SumLayout.Jobs] - served) / serverTimes[station] * Time : 0,
            this[SumLayout.Departures]
        );
    }

    [MethodImpl(Jit.Hot)]
    protected override void Derive()
    {
        base.Derive();
        double wip = 0;
        for (int i = 0; i < servers.Length; i++)
        {
            double serverTime = Layout.HasLosses ? Loss(i, SumLayout.Setup) + Loss(i, SumLayout.Stopped) : 0;
            for (int state = 0; state < SumLayout.Jobs; state++)
                serverTime += this[SumLayout.Of(i) + state];
            if ((serverTimes[i] = serverTime) > 0)
                wip += Jobs(i).Top / serverTime;
        }
        (Wip, Flow) = (
            new Ratio(isRow ? wip * Time : this[Layout.Wip] * Tick, Time),
            followsJobs ? this[SumLayout.Flow] * Tick : wip * Time
        );
    }
}

/// <summary>The expected sums of one unit of a line's steady time, with server time and arrivals counted as 1.</summary>
internal sealed class SteadyTotals : PlantTotals
{
    public SteadyTotals(Plant plant, double[] sums)
        : base(plant, LayoutOf(plant), sums, 1)
    {
        (Time, Flow, Wip) = (1, sums[SumLayout.Flow], new Ratio(sums[Layout.Wip], 1));
        Derive();
    }

    public static SumLayout LayoutOf(Plant plant) => SumLayout.For(plant, hasHistogram: false) with { HasWaits = true };

    public override double ServerTime(int station) => 1;

    public override Ratio Jobs(int station) => new(this[SumLayout.Of(station) + SumLayout.Jobs], 1);
}

internal sealed class ShopTotals(Shop shop, IReadOnlyList<double> predicted)
    : Totals(new double[ShopSums.For(shop).Columns], 1 / shop.Ticks.PerUnit)
{
    private readonly ShopSums layout = ShopSums.For(shop);

    public override double ServerTime(int station) => this[SumLayout.Time] * shop.Resources[station].Servers;

    public override Ratio Jobs(int station) => new(this[ShopSums.OfResource(station) + ShopSums.Jobs], this[SumLayout.Time]);

    public override double Predicted(int resource) => predicted[resource];

    public override double OfPart(int type, int sum) => this[layout.OfPart(type) + sum];

    public override double Loss(int station, int sum) => layout.HasLosses ? this[layout.Losses(station) + sum] : 0;

    protected override void Derive()
    {
        Scrapped = 0;
        for (int part = 0; part < layout.Parts; part++)
            Scrapped += OfPart(part, ShopSums.Discarded);
        double jobs = 0;
        for (int i = 0; i < layout.Resources; i++)
            jobs += Jobs(i).Top;
        (Wip, Flow) = (new Ratio(jobs, this[SumLayout.Time]), this[SumLayout.Flow] * Tick);
    }
}

using MathNet.Numerics.Distributions;
using TimeSegSim.Analysis.Fitting;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Studies.Input.Tables;
using TimeSegSim.Studies.Kinds.Fitting;

namespace TimeSegSim.Tests.Analysis;

/// <summary>How often, over many seeds, fitting finds the law that made the data. The manual's table comes from here.</summary>
internal sealed class FittingTests
{
    private static readonly int Seeds = int.TryParse(Environment.GetEnvironmentVariable("COVERAGE_SEEDS"), out int count) ? count / 4 : 25;

    private static readonly Dictionary<string, Func<Random, double>> Sources = new()
    {
        ["exponential"] = random => Exponential.Sample(random, 1 / 90.0),
        ["lognormal"] = random => LogNormal.Sample(random, 3.5, 0.5),
        ["gamma"] = random => Gamma.Sample(random, 4, 0.1),
        ["weibull"] = random => Weibull.Sample(random, 2, 50),
        ["normal"] = random => Normal.Sample(random, 60, 10),
        ["uniform"] = random => ContinuousUniform.Sample(random, 30, 70),
        ["triangular"] = random => Triangular.Sample(random, 20, 90, 35),
        ["lognormal, cv 7"] = random => LogNormal.Sample(random, 3, 2),
        ["weibull, cv 3"] = random => Weibull.Sample(random, 0.4, 50),
        ["pareto"] = random => Pareto.Sample(random, 20, 1.5),
        ["one jam in twenty"] = random => Gamma.Sample(random, 25, 0.5) * (random.Next(20) == 0 ? 8 : 1),
        ["two products"] = random => Normal.Sample(random, random.Pick(30, 50), 3),
    };

    [Test]
    [Category("Slow")]
    public void ItFindsTheLawThatMadeTheData([Values("exponential", "lognormal", "gamma", "weibull", "normal", "uniform",
        "triangular")] string law, [Values] bool isRounded)
    {
        var fits = Over(Seeds, random => new Fitted([.. Draw(law, 1000, random).Select(time => isRounded ? Math.Round(time) : time)]));
        double found = Share(fits, fit => $"{fit.Best?.Family}".Equals(law, StringComparison.OrdinalIgnoreCase)),
            refused = Share(fits, fit => fit.Best is null),
            correlated = Share(fits, fit => fit.IsCorrelated);
        TestContext.Out.WriteLine($"{law}{(isRounded ? ", rounded" : "")}: found {found:P0}, none {refused:P1}, "
            + $"correlated {correlated:P1}");
        Assert.That(found, Is.AtLeast(0.8));
        Assert.That(refused + correlated, Is.AtMost(0.12));
    }

    [Test]
    public void ATrueLongTailIsNotCutOff([Values("exponential", "lognormal, cv 7", "weibull, cv 3", "pareto",
        "one jam in twenty")] string law, [Values(30, 1000)] int count)
    {
        double cut = Share(Over(8 * Seeds, random => Outliers.Of(Draw(law, count, random))), outliers => double.IsFinite(outliers.Above));
        TestContext.Out.WriteLine($"{law}, {count}: cut {cut:P1}");

        Assert.That(cut, Is.AtMost(0.02));
    }

    [Test]
    public void NightsAndDoubleScansAreSetAside([Values("exponential", "lognormal", "normal")] string law, [Values(50, 2000)] int count)
    {
        double[] odd = law == "exponential" ? [28800, 30000, 200000] : [0, 28800, 30000, 200000];
        var kept = Over(Seeds, random => Draw(law, count, random).Concat(odd).ToList() is var times && Outliers.Of(times) is var outliers
            ? times.Count(time => !outliers.Holds(time))
            : 0);
        Assert.That(Share(kept, one => one == count), Is.AtLeast(0.88), string.Join(' ', kept));
    }

    [Test]
    public void AFixedCycleWithANightIsFixed() =>
        Assert.That(new Fitted([.. Enumerable.Repeat(42.0, 300), 28842]).Best, Is.EqualTo(Distribution.Fixed(42)));

    [Test]
    public void WhereNoLawFitsItSaysSo([Values("two products", "one jam in twenty", "pareto")] string law) =>
        Assert.That(Share(Over(Seeds, random => new Fitted(Draw(law, 500, random))), fit => fit.Best is null), Is.AtLeast(0.95));

    [Test]
    public void CorrelatedTimesAreNoticed() =>
        Truth.ForSeeds(10, random =>
        {
            double level = 0;
            var fit = new Fitted([.. Enumerable.Range(0, 500)
                .Select(_ => 40 * Math.Exp(0.2 * (level = 0.3 * level + Normal.Sample(random, 0, 1))))]);
            Assert.That(fit.IsCorrelated && fit.LagCorrelation is > 0.15 and < 0.45);
        });

    [Test]
    public void ThePastedLineRunsWithTheMeasuredMean([Values("lognormal", "triangular", "uniform", "exponential",
        "two products")] string law)
    {
        using var scratch = new Scratch();
        double[] times = Draw(law, 400, new Random(3));
        string log = scratch.Write("log.csv",
            "machine,Time\nb,5\nb,5\n" + string.Concat(times.Append(9e4).Select(time => $"\"a \"\"1\"\"\",{time}\n")));
        var groups = new FitStudy(log, new MeasuredTimes("Time", null, null, []), "machine", new() { Unit = TimeUnit.Second }).Fit().Groups;
        Assert.That(groups.Select(group => (group.Name, group.N, group.Outliers)), Is.EqualTo(new[] { ("b", 2, 0), ("a \"1\"", 400, 1) }));
        Assert.That(groups[0].Paste, Is.EqualTo("service = \"5 s\""));
        var point = InProcess.Point($"time_unit = \"min\"\n[line]\nstations = 1\n{groups[1].Paste}\n[run]\njobs = 1e5");
        Truth.Holds(point["throughput_per_hour"], 3600 / times.Average());
    }

    private static double[] Draw(string law, int count, Random random) => [.. Enumerable.Range(0, count).Select(_ => Sources[law](random))];

    private static List<T> Over<T>(int seeds, Func<Random, T> trial)
    {
        List<T> all = [];
        Truth.ForSeeds(seeds, random => all.Add(trial(random)));
        return all;
    }

    private static double Share<T>(List<T> all, Func<T, bool> holds) => all.Count(holds) / (double)all.Count;
}

using CsCheck;
using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Tests.Support;

internal static class Truth
{
    /// <summary>The estimate is within five standard errors of the truth, and is tight enough for that to mean something.</summary>
    public static void Holds(JsonNode? node, double truth, string what = "") => Holds(node.AsEstimate(), truth, what);

    public static void Holds(Estimate estimate, double truth, string what = "")
    {
        Assert.That(estimate.HalfWidth, Is.LessThan(Math.Max(0.05 * Math.Abs(truth), 0.003)), $"{what}: the interval is too wide");
        Assert.That(estimate.Mean, Is.EqualTo(truth).Within(2.5 * estimate.HalfWidth + 1e-9), what);
    }

    /// <summary>Checks a property on cases that are the same in every run.</summary>
    public static void ForAll<T>(Gen<T> cases, int count, Action<T> property)
    {
        var random = new PCG(1, 2024);
        for (int i = 0; i < count; i++)
            property(cases.Generate(random, null, out _));
    }

    /// <summary>A property that draws what it needs from a seeded generator.</summary>
    public static void ForSeeds(int count, Action<Random> property) => ForAll(Gen.Int.Uniform, count, seed =>
        {
            try
            {
                property(new Random(seed));
            }
            catch
            {
                TestContext.Out.WriteLine($"Failed with seed {seed}.");
                throw;
            }
        });

    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    /// <summary>A line of single servers with small limits.</summary>
    public static Plant RandomLine(this Random random, Blocking blocking, Func<Distribution> service, Distribution? arrivals = null)
    {
        Limits Draw(int i)
        {
            int raw = random.Next(1, 5),
                finished = random.Next(4);
            var limits = blocking switch
            {
                Blocking.Kanban => new Limits(raw, raw, raw),
                Blocking.General => new Limits(raw, finished, random.Next(Math.Max(raw, finished), raw + finished + 1)),
                _ => Limits.OfBuffer(blocking, i == 0 ? 0 : random.Pick(0, 0, 1, 2, 5, 40)),
            };
            return i == 0 && arrivals is not null ? limits with { Raw = Limits.None, Total = Limits.None } : limits;
        }

        return new Plant(
            [.. Enumerable.Range(0, random.Next(1, 6)).Select(i => new Station($"s{i}", service(), Draw(i)))],
            blocking,
            arrivals
        );
    }

    public static Plant MarkovLine(Blocking blocking, double[] rates, params int[] buffers) =>
        new(
            [
                .. rates.Select(
                    (rate, i) =>
                        new Station($"s{i}", Distribution.Exponential(1 / rate), Limits.OfBuffer(blocking, i == 0 ? 0 : buffers[i - 1]))
                ),
            ],
            blocking
        );

    public static Plant RandomMarkovLine(this Random random, int stations, params int[] buffers) =>
        MarkovLine(
            random.Pick(Blocking.Manufacturing, Blocking.Manufacturing, Blocking.Communication),
            [.. Enumerable.Range(0, stations).Select(_ => 0.3 + random.NextDouble())],
            random.GetItems(buffers, stations - 1)
        );
}

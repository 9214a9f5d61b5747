using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using TimeSegSim.Simulation.Engines.PotentialEvents;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Tests.Simulation;

internal sealed class RandomnessTests
{
    private static IEnumerable<TestCaseData> Laws()
    {
        static TestCaseData Case(Distribution law, Func<double, double> cdf) =>
            new TestCaseData(law, cdf).SetArgDisplayNames($"{law.Family} {law.Cv:G3} {law.Min} {law.Max}");
        yield return Case(Distribution.Exponential(2), x => Exponential.CDF(0.5, x));
        yield return Case(Distribution.Erlang(2, 7), x => Gamma.CDF(7, 3.5, x));
        foreach (double cv in new[] { 0.05, 0.5, 2 })
        {
            double variance = Math.Log(1 + cv * cv);
            yield return Case(new(Family.Gamma, 2, cv), x => Gamma.CDF(1 / (cv * cv), 0.5 / (cv * cv), x));
            yield return Case(new(Family.Lognormal, 2, cv), x => LogNormal.CDF(Math.Log(2) - variance / 2, Math.Sqrt(variance), x));
        }
        foreach (var weibull in new[] { new Weibull(0.7, 2), new Weibull(4, 2) })
            yield return Case(new(Family.Weibull, weibull.Mean, weibull.StdDev / weibull.Mean), weibull.CumulativeDistribution);
        yield return Case(new(Family.Normal, 1, 0.8), x => (Normal.CDF(1, 0.8, x) - Normal.CDF(1, 0.8, 0)) / (1 - Normal.CDF(1, 0.8, 0)));
        yield return Case(Distribution.Exponential(1) with { Min = 2, Max = 3 }, x =>
            (Math.Exp(-2) - Math.Exp(-x)) / (Math.Exp(-2) - Math.Exp(-3))
        );
        yield return Case(Distribution.Uniform(1, 3), x => ContinuousUniform.CDF(1, 3, x));
        yield return Case(Distribution.Triangular(0, 1, 4), x => Triangular.CDF(0, 4, 1, x));
    }

    // From the Random123 distribution's known-answer file (D. E. Shaw Research).
    [TestCase(0u, 0u, 0u, 0u, 0ul, "6627e8d5 e169c58d bc57ac4c 9b00dbd8")]
    [TestCase(~0u, ~0u, ~0u, ~0u, ~0ul, "408f276d 41c83b0e a20bc7c6 6d5451fd")]
    [TestCase(0x243f6a88u, 0x85a308d3u, 0x13198a2eu, 0x03707344u, 0x299f31d0a4093822ul, "d16cfe09 94fdcceb 5001e420 24126ea1")]
    public void PhiloxGivesItsKnownAnswersAtEveryWidth(uint a, uint b, uint c, uint d, ulong key, string answer)
    {
        var counter = new FourWords(a, b, c, d);
        foreach (
            var words in VectorWidths
                .Supported.SelectMany(width => width.Create(new EveryLane(counter, key)))
                .Append(Philox.Encrypt(counter, key))
        )
        {
            Assert.That($"{words.A:x8} {words.B:x8} {words.C:x8} {words.D:x8}", Is.EqualTo(answer));
        }
    }

    [Test]
    public void OurOwnFunctionsAgreeWithTheLibraries() => Truth.ForSeeds(500, random =>
        {
            double x = Math.Exp(random.NextDouble() * 12 - 6),
                shape = Math.Exp(random.NextDouble() * 8 - 4);
            Assert.That(PortableMath.Log(x), Is.EqualTo(Math.Log(x)).Within(1e-14));
            Assert.That(PortableMath.Exp(-x), Is.EqualTo(Math.Exp(-x)).Within(1e-12).Percent);
            Assert.That(PortableMath.Cbrt(-x), Is.EqualTo(Math.Cbrt(-x)).Within(1e-12).Percent);
            Assert.That(PortableMath.Pow(-x, 3), Is.EqualTo(Math.Pow(-x, 3)).Within(1e-12).Percent);
            Assert.That(PortableMath.Pow(x, -0.3), Is.EqualTo(Math.Pow(x, -0.3)).Within(1e-12).Percent);
            Assert.That(PortableMath.BetaBelow(shape, x, 0.3),
                Is.EqualTo(SpecialFunctions.BetaRegularized(shape, x, 0.3)).Within(1e-7).Percent);
            Assert.That(PortableMath.LogGamma(x), Is.EqualTo(SpecialFunctions.GammaLn(x)).Within(1e-11));
            Assert.That(
                PortableMath.GammaTails(shape, x).Above,
                Is.EqualTo(SpecialFunctions.GammaUpperRegularized(shape, x)).Within(1e-8).Percent
            );
        });

    [TestCaseSource(nameof(Laws))]
    public void DrawsInvertTheDistributionFunctionInTheTailsToo(Distribution law, Func<double, double> cdf)
    {
        var random = new Random(1);
        uint[] lower = [0, int.MaxValue, .. Enumerable.Range(0, 3000).Select(_ => (uint)Math.Pow(2, 31 * random.NextDouble()))],
            words = [.. lower, .. lower.Select(word => ~word)];
        var scale = TickScale.Resolving(law.Scale);
        var draws = VectorWidths.Supported.Select(width => width.Create(new Draws(new TimeSampler(law, scale), words))).ToList();
        Assert.That(draws, Has.All.EqualTo(draws[0]));
        foreach (var (word, ticks) in words.Zip(draws[0]))
        {
            // A time is right to a few parts in a million, and a probability to the step between words.
            double share = (word + 0.5) / (1L << 32),
                time = ticks / scale.PerUnit,
                slack = 4e-6 * time + 2e-7 * law.Scale,
                step = 4e-10 + 1e-5 * Math.Min(share, 1 - share);
            Assert.That(time, Is.GreaterThanOrEqualTo(0));
            Assert.That(share, Is.InRange(cdf(Math.Max(0, time - slack)) - step, cdf(time + slack) + step), $"word {word}");
        }
    }

    [Test]
    public void ExponentialDrawsAreRightAndAlikeWhereTheirPiecesJoin()
    {
        uint[] words =
        [
            .. from power in Enumerable.Range(0, 32)
            from step in Enumerable.Range(-1000, 2001)
            select ~(uint)Math.Max(0, Math.ScaleB(Math.Sqrt(2), power) + step),
        ];
        var sampler = new TimeSampler(Distribution.Exponential(1), new TickScale(1e8));
        var draws = VectorWidths.Supported.Select(width => width.Create(new Draws(sampler, words))).ToList();
        Assert.That(draws.All(times => times.SequenceEqual(draws[0])));
        var exact = words.Select(word => -1e8 * Math.Log(Math.ScaleB(~word | 1, -32)));
        Assert.That(draws[0].Zip(exact, (ticks, truth) => Math.Abs(ticks / truth - 1)).Max(), Is.LessThan(4e-6));
    }

    [Test]
    public void EmpiricalDrawsAreTheGivenValuesEquallyOften()
    {
        double[] times = VectorWidths.Widest.Create(
            new Draws(
                new TimeSampler(Distribution.Empirical([0.3, 0.1, 0.3, 123.456789]), new TickScale(1e6)),
                [.. Enumerable.Range(0, 256).Select(i => (uint)i << 24)]
            )
        );
        Assert.That(
            times.CountBy(time => time).ToDictionary(),
            Is.EquivalentTo(
                new Dictionary<double, int>
                {
                    [1e5] = 64,
                    [3e5] = 128,
                    [123456789] = 64,
                }
            )
        );
    }

    [TestCase(3)]
    [TestCase(300)]
    public void AStationFarSlowerThanSixteenBitsResolveGetsItsRate(int stations)
    {
        double[] rates = [.. Enumerable.Repeat(1.0 / (stations - 1), stations - 1), 4e-6];
        var (table, origin) = (new MarkTable(rates), Philox.Draw(1, default, 0));
        var random = new Xoshiro(origin);
        ushort[] marks = new ushort[1 << 16];
        long slow = 0,
            events = 0;
        for (; events < 100_000_000; events += marks.Length)
        {
            table.Draw(ref random, origin, events, marks);
            slow += marks.AsSpan().Count((ushort)(stations - 1));
        }
        Assert.That(slow, Is.EqualTo(4e-6 * events).Within(4 * Math.Sqrt(4e-6 * events)));
    }

    [TestCase(0.3)]
    [TestCase(5000)]
    public void PoissonCountsInvertTheirLaw(double mean)
    {
        foreach (double share in new[] { 1e-9, 0.1, 0.5, 0.9, 1 - 1e-9 })
        {
            int count = new PoissonTable(mean).Draw((ulong)(share * ulong.MaxValue));
            Assert.That(share, Is.InRange(count == 0 ? 0 : Poisson.CDF(mean, count - 1), Poisson.CDF(mean, count)));
        }
    }

    private sealed unsafe class EveryLane(FourWords counter, ulong key) : IPerWidth<FourWords[]>
    {
        public FourWords[] Create<L, V>()
            where L : struct, ILanes<V>
            where V : unmanaged
        {
            V* words = stackalloc V[] { L.Word(counter.A), L.Word(counter.B), L.Word(counter.C), L.Word(counter.D) };
            Philox.Encrypt<L, V>(words, key);
            uint[] all = new Span<uint>(words, sizeof(V)).ToArray();
            int lanes = all.Length / 4;
            return
            [
                .. Enumerable
                    .Range(0, lanes)
                    .Select(lane => new FourWords(all[lane], all[lanes + lane], all[2 * lanes + lane], all[3 * lanes + lane])),
            ];
        }
    }
}

using TimeSegSim.Analysis.Estimation;
using TimeSegSim.Analysis.Experiments;

namespace TimeSegSim.Tests.Analysis;

/// <summary>The worked examples are from Montgomery's Design and Analysis of Experiments.</summary>
internal sealed class ExperimentTests
{
    [Test]
    public void TheRadarExampleGivesItsTableWithOperatorsAsBlocks()
    {
        double[][] rows =
        [
            [90, 96, 100, 92],
            [86, 84, 92, 81],
            [102, 106, 105, 96],
            [87, 90, 97, 80],
            [114, 112, 108, 98],
            [93, 91, 95, 83],
        ];
        var anova = new Anova(Design.Factorial([3, 2], 2), [.. rows.Select(SampleOf)], 0.95);
        Assert.That(
            anova.Terms.Append(anova.Blocks).Append(anova.Error).Select(source => source.Squares),
            Is.EqualTo(new[] { 335.58, 1066.67, 77.08, 402.17, 166.33 }).Within(0.005)
        );

        // A term of two levels is tested as the paired t-test would test it.
        var filter = Moments.Of(Enumerable.Range(0, 4).Select(block => rows.Select((row, i) => (i % 2 * 2 - 1) * row[block]).Sum()));
        double t = filter.Mean / Math.Sqrt(filter.Variance / 4);
        Assert.That(anova.Terms[1].F, Is.EqualTo(t * t).Within(1e-9));
        Assert.That(anova.Terms[1].P, Is.EqualTo(2 * MathNet.Numerics.Distributions.StudentT.CDF(0, 1, 3, t)).Within(1e-9));
    }

    [Test]
    public void TheFiltrationExampleGivesItsEffects()
    {
        // In standard order, in which the first factor varies fastest; ours is the last.
        double[] rates = [45, 71, 48, 65, 68, 60, 80, 65, 43, 100, 45, 104, 75, 86, 70, 96];
        var anova = new Anova(Design.Factorial([2, 2, 2, 2], 2), [.. rates.Select(rate => SampleOf([rate]))], 0.95);
        int[][] terms =
        [
            [3],
            [1],
            [0],
            [1, 3],
            [0, 3],
        ];
        Assert.That(
            terms.Select(term => anova.Effect(term).Mean),
            Is.EqualTo(new[] { 21.625, 9.875, 14.625, -18.125, 16.625 }).Within(1e-9)
        );
    }

    [Test]
    public void ThePropellantExampleGivesItsLatinSquareTable()
    {
        double[] rates = [24, 20, 19, 24, 24, 17, 24, 30, 27, 36, 18, 38, 26, 27, 21, 26, 31, 26, 23, 22, 22, 30, 20, 29, 31];
        var anova = new Anova(Design.LatinSquare(5), [.. rates.Select(rate => SampleOf([rate]))], 0.95);
        Assert.That(anova.Terms.Append(anova.Error).Select(source => source.Squares), Is.EqualTo(new[] { 68, 150, 330, 128 }).Within(1e-9));
    }

    [TestCase(7, 3, 8)]
    [TestCase(4, 4, 8)]
    [TestCase(8, 4, 16)]
    [TestCase(5, 5, 16)]
    [TestCase(8, 5, 64)]
    [TestCase(11, 5, 128)]
    public void AFractionHasItsResolutionInTheFewestPoints(int factors, int resolution, int points)
    {
        var design = Design.Fraction(factors, resolution, 2) ?? throw new AssertionException("No design was found.");
        int[] Column(int[] term) => [.. design.Points.Select(point => term.Aggregate(1, (sign, factor) => sign * (2 * point[factor] - 1)))];
        Assert.That(design.Points, Has.Count.EqualTo(points));
        Assert.That(Design.Subsets(factors, resolution - 1).Select(term => Column(term).Sum()), Has.All.Zero);
        foreach (var term in design.Terms)
            Assert.That(term.Aliases.Select(Column), Has.All.EqualTo(Column(term.Factors)));
    }

    [Test]
    public void AMetamodelRecoversAPolynomialAndPredictsBetweenLevels()
    {
        static double True(double[] x) => 3 + 2 * x[0] - 0.5 * x[0] * x[0] + 4 * x[1] + x[0] * x[1];
        var model = new Metamodel(
            Design.Factorial([4, 2], 2),
            [
                [0, 1, 3, 8],
                null,
            ]
        );
        double[] responses = [.. model.Places.Select(True)];
        Assert.That(model.FitTo(responses).RSquared, Is.EqualTo(1).Within(1e-12));
        Assert.That(
            model.PredictionWeights([5.5, 1]).Zip(responses, (weight, y) => weight * y).Sum(),
            Is.EqualTo(True([5.5, 1])).Within(1e-9)
        );
    }

    [Test]
    public void AnExperimentsEffectIsTheExactDifference()
    {
        var point = InProcess.Point(
            "kind = \"experiment\"\n"
                + InProcess.Line(2, 0, "[run]\njobs = 1e5\n[experiment.factors]\n\"line.buffer\" = [0, 3]\n\"run.warmup\" = [0, 100]")
        );
        Truth.Holds(point["responses"]?[0]?["effects"]?[0], 5.0 / 6 - 2.0 / 3);
    }

    private static Sample SampleOf(double[] values) => new(values, Moments.Of(values).Interval(0.95), Moments.Of(values).Sd);
}

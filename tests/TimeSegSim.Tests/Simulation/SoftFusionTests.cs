using System.Runtime.Intrinsics;

namespace TimeSegSim.Tests.Simulation;

internal sealed class SoftFusionTests
{
    [Test]
    public void AnyFloatsGiveTheFusedResult() => Truth.ForSeeds(100, random =>
        {
            float Any() => BitConverter.Int32BitsToSingle((int)random.NextInt64(1L << 32));
            for (int i = 0; i < 1000; i++)
            {
                var (a, b) = (Any(), Any());
                AssertFused(a, b, random.Pick(Any(), 0, float.PositiveInfinity, -a * b, a * b * random.NextSingle()));
            }
        });

    /// <summary>The product is a hair under half the addend's last place, so a sum in doubles would be rounded twice.</summary>
    [Test]
    public void SumsNextToATieAreRoundedOnce([Values(-1, 1)] int productSign, [Values(-1, 1)] int sign, [Values(1, 2)] int lastPlace)
    {
        float place = MathF.ScaleB(1, -23);
        AssertFused(productSign * (1 + place), (1 - place) * place / 2, sign * (1 + lastPlace * place));
    }

    private static void AssertFused(float a, float b, float c) =>
        Assert.That(
            SoftFusion.MultiplyAdd(Vector128.Create(a), Vector128.Create(b), Vector128.Create(c)),
            Is.EqualTo(Vector128.Create(MathF.FusedMultiplyAdd(a, b, c))),
            $"{a} × {b} + {c}"
        );
}

using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace TimeSegSim.Simulation.Vectors;

/// <summary>
/// Fused multiply-adds for processors without them, where .NET would call the C library for each lane. The product of two
/// floats is exact in a double. Rounding the sum to odd there keeps the second rounding, to a float, from changing it.
/// </summary>
internal static class SoftFusion
{
    [MethodImpl(Jit.Inline)]
    public static Vector128<float> MultiplyAdd(Vector128<float> a, Vector128<float> b, Vector128<float> c) =>
        Vector128.Narrow(
            OddSum(Vector128.WidenLower(a) * Vector128.WidenLower(b), Vector128.WidenLower(c)),
            OddSum(Vector128.WidenUpper(a) * Vector128.WidenUpper(b), Vector128.WidenUpper(c))
        );

    /// <summary>The sum cut toward zero, with its last bit set if anything was cut.</summary>
    [MethodImpl(Jit.Inline)]
    private static Vector128<double> OddSum(Vector128<double> a, Vector128<double> b)
    {
        Vector128<double> sum = a + b,
            fromB = sum - a,
            error = a - (sum - fromB) + (b - fromB);
        Vector128<ulong> inexact = Vector128.GreaterThan(Vector128.Abs(error), default).AsUInt64() >>> 63,
            overshot = (sum ^ error).AsUInt64() >>> 63 & inexact;
        return (sum.AsUInt64() - overshot | inexact).AsDouble();
    }
}

using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>
/// A time in a path's state, as a long. Behind a queue that keeps growing it can pass a long's range, so from 2^62 ticks on
/// the longs count doubles, not ticks. Nothing is lost, and equal times stay equal.
/// </summary>
internal static class StateTime
{
    private const long Plain = 1L << 62,
        BitsOfPlain = (1023L + 62) << 52;

    [MethodImpl(Jit.Inline)]
    public static long Of(double ticks) =>
        Math.Abs(ticks) < Plain
            ? double.ConvertToIntegerNative<long>(ticks)
            : Math.Sign(ticks) * (BitConverter.DoubleToInt64Bits(Math.Abs(ticks)) - BitsOfPlain + Plain);

    [MethodImpl(Jit.Inline)]
    public static double Ticks(long stored) =>
        stored is > -Plain and < Plain
            ? stored
            : Math.Sign(stored) * BitConverter.Int64BitsToDouble(Math.Abs(stored) - Plain + BitsOfPlain);
}

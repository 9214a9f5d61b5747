using System.Runtime.Intrinsics;

namespace TimeSegSim.Simulation.Vectors;

/// <summary>A register width in bits. It changes speed, never results.</summary>
internal enum VectorWidth
{
    Bits128 = 128,
    Bits256 = 256,
    Bits512 = 512,
}

/// <summary>Builds something whose type depends on the vector width.</summary>
internal interface IPerWidth<out T>
{
    T Create<L, V>()
        where L : struct, ILanes<V>
        where V : unmanaged;
}

internal static class VectorWidths
{
    public static VectorWidth Widest => (VectorWidth)Processor.VectorBits;

    public static IEnumerable<VectorWidth> Supported => Enum.GetValues<VectorWidth>().Where(width => width <= Widest);

    public static T Create<T>(this VectorWidth width, IPerWidth<T> factory) =>
        width switch
        {
            VectorWidth.Bits512 => factory.Create<Lanes512, Vector512<byte>>(),
            VectorWidth.Bits256 => factory.Create<Lanes256, Vector256<byte>>(),
            _ => factory.Create<Lanes128, Vector128<byte>>(),
        };
}

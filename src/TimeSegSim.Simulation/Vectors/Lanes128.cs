using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using V = System.Runtime.Intrinsics.Vector128<byte>;

namespace TimeSegSim.Simulation.Vectors;

/// <summary>SSE and Arm NEON.</summary>
internal readonly unsafe struct Lanes128 : ILanes<V>
{
    [MethodImpl(Jit.Inline)] public static V And(V a, V b) => a & b;
    [MethodImpl(Jit.Inline)] public static V Or(V a, V b) => a | b;
    [MethodImpl(Jit.Inline)] public static V Xor(V a, V b) => a ^ b;
    [MethodImpl(Jit.Inline)] public static V Select(V mask, V yes, V no) => Vector128.ConditionalSelect(mask, yes, no);
    [MethodImpl(Jit.Inline)] public static bool IsZero(V a) => a == Vector128<byte>.Zero;
    [MethodImpl(Jit.Inline)] public static V Byte(byte value) => Vector128.Create(value);
    [MethodImpl(Jit.Inline)] public static V AddBytes(V a, V b) => a + b;
    [MethodImpl(Jit.Inline)] public static V SubtractBytes(V a, V b) => a - b;
    [MethodImpl(Jit.Inline)] public static V Excess(V a, V b) => Vector128.SubtractSaturate(a, b);
    [MethodImpl(Jit.Inline)] public static V MinBytes(V a, V b) => Vector128.Min(a, b);

    [MethodImpl(Jit.Inline)]
    public static V IfEqualBytes(V a, V b, V yes, V no) => Vector128.ConditionalSelect(Vector128.Equals(a, b), yes, no);

    [MethodImpl(Jit.Inline)] public static ulong ZeroBytes(V a) => Vector128.Equals(a, Vector128<byte>.Zero).ExtractMostSignificantBits();
    [MethodImpl(Jit.Inline)] public static V LookUpBytes(V table, V index) => Vector128.ShuffleNative(table, index);
    [MethodImpl(Jit.Inline)] public static V Word(uint value) => Vector128.Create(value).AsByte();
    [MethodImpl(Jit.Inline)] public static V AddWords(V a, V b) => (a.AsInt32() + b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V SubtractWords(V a, V b) => (a.AsInt32() - b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V MinWords(V a, V b) => Vector128.Min(a.AsInt32(), b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V MaxWords(V a, V b) => Vector128.Max(a.AsInt32(), b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V ShiftLeft(V a, [ConstantExpected] byte bits) => (a.AsUInt32() << bits).AsByte();
    [MethodImpl(Jit.Inline)]
    public static V ShiftLeftEach(V a, V bits) => AdvSimd.IsSupported
        ? AdvSimd.ShiftLogical(a.AsUInt32(), bits.AsInt32()).AsByte()
        : Vector128.Create(Shifted(a, bits, 0), Shifted(a, bits, 1), Shifted(a, bits, 2), Shifted(a, bits, 3)).AsByte();
    [MethodImpl(Jit.Inline)] public static V ShiftRight(V a, [ConstantExpected] byte bits) => (a.AsUInt32() >>> bits).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V RotateLeft(V a, [ConstantExpected] byte bits) => ((a.AsUInt32() << bits) | (a.AsUInt32() >>> (32 - bits))).AsByte();

    [MethodImpl(Jit.Inline)] public static V SignMask(V a) => (a.AsInt32() >> 31).AsByte();
    [MethodImpl(Jit.Inline)] public static ulong NegativeWords(V a) => a.AsInt32().ExtractMostSignificantBits();
    [MethodImpl(Jit.Inline)]
    public static V MultiplyEvenWords(V a, V b) => Sse2.IsSupported
        ? Sse2.Multiply(a.AsUInt32(), b.AsUInt32()).AsByte()
        : ((a.AsUInt64() & Vector128.Create(0xFFFFFFFFUL)) * (b.AsUInt64() & Vector128.Create(0xFFFFFFFFUL))).AsByte();
    [MethodImpl(Jit.Inline)] public static V OddWordsDown(V a) => (a.AsUInt64() >>> 32).AsByte();
    [MethodImpl(Jit.Inline)] public static V EvenWordsUp(V a) => (a.AsUInt64() << 32).AsByte();
    [MethodImpl(Jit.Inline)] public static V Float(float value) => Vector128.Create(value).AsByte();
    [MethodImpl(Jit.Inline)] public static V WordsToFloats(V a) => Vector128.ConvertToSingle(a.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V UnsignedToFloats(V a) => Vector128.ConvertToSingle(a.AsUInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V AddFloats(V a, V b) => (a.AsSingle() + b.AsSingle()).AsByte();
    [MethodImpl(Jit.Inline)] public static V MultiplyFloats(V a, V b) => (a.AsSingle() * b.AsSingle()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V MultiplyAdd(V a, V b, V c) => Fused(a.AsSingle(), b.AsSingle(), c.AsSingle()).AsByte();

    [MethodImpl(Jit.Inline)] public static V SquareRoot(V a) => Vector128.Sqrt(a.AsSingle()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Round(V a) => Vector128.Round(a.AsSingle()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V Doubles(V* floats, int half) =>
        (half == 0 ? Vector128.WidenLower(floats->AsSingle()) : Vector128.WidenUpper(floats->AsSingle())).AsByte();

    [MethodImpl(Jit.Inline)]
    public static void Narrow(V* floats, int half, V doubles) =>
        ((ulong*)floats)[half] = Vector128.Narrow(doubles.AsDouble(), doubles.AsDouble()).AsUInt64().ToScalar();

    [MethodImpl(Jit.Inline)] public static V Double(double value) => Vector128.Create(value).AsByte();
    [MethodImpl(Jit.Inline)] public static V Add(V a, V b) => (a.AsDouble() + b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Subtract(V a, V b) => (a.AsDouble() - b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V AddSigned(V a, V b, V sign) => (a.AsDouble() + b.AsDouble() * sign.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Max(V a, V b) => Vector128.MaxNative(a.AsDouble(), b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Min(V a, V b) => Vector128.MinNative(a.AsDouble(), b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Less(V a, V b) => Vector128.LessThan(a.AsDouble(), b.AsDouble()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static ulong LessBits(V a, V b) => Vector128.LessThan(a.AsDouble(), b.AsDouble()).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)] public static V RunningSums(V a) => Add(a, Pick(a, Vector128.Create(-1L, 0)));
    [MethodImpl(Jit.Inline)] public static V RunningMaxima(V a) => Max(a, Pick(a, Vector128.Create(0L, 0)));
    [MethodImpl(Jit.Inline)]
    public static V Gather(byte* table, int* rows, int half) => Pair(table, rows, 2 * half);

    [MethodImpl(Jit.Inline)]
    public static void Scatter(byte* table, int* rows, V lower, V upper)
    {
        nint first = rows[0], second = rows[1], third = rows[2], fourth = rows[3];
        Put(table, first, second, 0, lower);
        Put(table, third, fourth, 2, upper);
    }

    /// <summary>The two lanes from a constant one on, which then costs no instruction.</summary>
    [MethodImpl(Jit.Inline)]
    public static V Pair(byte* table, int* rows, nint lane) => Sse2.IsSupported
        ? Sse2.LoadHigh(
            Sse2.LoadScalarVector128((double*)(table + (nint)rows[lane] + 8 * lane)),
            (double*)(table + (nint)rows[lane + 1] + (8 * lane + 8))).AsByte()
        : Vector128.Create(*(double*)(table + rows[lane] + 8 * lane), *(double*)(table + rows[lane + 1] + (8 * lane + 8))).AsByte();

    [MethodImpl(Jit.Inline)]
    public static void Put(byte* table, nint first, nint second, nint lane, V a)
    {
        *(double*)(table + first + 8 * lane) = a.AsDouble().ToScalar();
        if (Sse2.IsSupported)
            Sse2.StoreHigh((double*)(table + second + (8 * lane + 8)), a.AsDouble());
        else
            *(double*)(table + second + (8 * lane + 8)) = a.AsDouble()[1];
    }

    [MethodImpl(Jit.Inline)] public static V Last(V a) => Pick(a, Vector128.Create(1L, 1));

    /// <summary>Doubles by index, with 0 for an index of -1.</summary>
    [MethodImpl(Jit.Inline)] private static V Pick(V a, Vector128<long> indices) => Vector128.Shuffle(a.AsDouble(), indices).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V Polynomials(float* rows, uint* offsets, float* x)
    {
        Vector128<float> all = Vector128.Load(x), square = all * all;
        return Fused(Cubics(rows + 4, offsets, all, square), square * square, Cubics(rows, offsets, all, square)).AsByte();
    }

    [MethodImpl(Jit.Inline)]
    private static Vector128<float> Cubics(float* rows, uint* offsets, Vector128<float> x, Vector128<float> square)
    {
        float* a = rows + offsets[0], b = rows + offsets[1], c = rows + offsets[2], d = rows + offsets[3];
        var low = Fused(Vector128.Create(a[2], b[2], c[2], d[2]), x, Vector128.Create(a[0], b[0], c[0], d[0]));
        var high = Fused(Vector128.Create(a[3], b[3], c[3], d[3]), x, Vector128.Create(a[1], b[1], c[1], d[1]));
        return Fused(high, square, low);
    }

    [MethodImpl(Jit.Inline)]
    private static Vector128<float> Fused(Vector128<float> a, Vector128<float> b, Vector128<float> c) =>
        Fma.IsSupported || AdvSimd.IsSupported ? Vector128.FusedMultiplyAdd(a, b, c) : SoftFusion.MultiplyAdd(a, b, c);

    [MethodImpl(Jit.Inline)]
    private static uint Shifted(V a, V bits, int word) => (uint)((ulong)a.AsUInt32()[word] << bits.AsInt32()[word]);
}

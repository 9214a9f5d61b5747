using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using V = System.Runtime.Intrinsics.Vector256<byte>;

namespace TimeSegSim.Simulation.Vectors;

/// <summary>AVX2.</summary>
internal readonly unsafe struct Lanes256 : ILanes<V>
{
    [MethodImpl(Jit.Inline)] public static V And(V a, V b) => a & b;
    [MethodImpl(Jit.Inline)] public static V Or(V a, V b) => a | b;
    [MethodImpl(Jit.Inline)] public static V Xor(V a, V b) => a ^ b;
    [MethodImpl(Jit.Inline)] public static V Select(V mask, V yes, V no) => Vector256.ConditionalSelect(mask, yes, no);
    [MethodImpl(Jit.Inline)] public static bool IsZero(V a) => a == Vector256<byte>.Zero;
    [MethodImpl(Jit.Inline)] public static V Byte(byte value) => Vector256.Create(value);
    [MethodImpl(Jit.Inline)] public static V AddBytes(V a, V b) => a + b;
    [MethodImpl(Jit.Inline)] public static V SubtractBytes(V a, V b) => a - b;
    [MethodImpl(Jit.Inline)] public static V Excess(V a, V b) => Vector256.SubtractSaturate(a, b);
    [MethodImpl(Jit.Inline)] public static V MinBytes(V a, V b) => Vector256.Min(a, b);

    [MethodImpl(Jit.Inline)]
    public static V IfEqualBytes(V a, V b, V yes, V no) => Vector256.ConditionalSelect(Vector256.Equals(a, b), yes, no);

    [MethodImpl(Jit.Inline)] public static ulong ZeroBytes(V a) => Vector256.Equals(a, Vector256<byte>.Zero).ExtractMostSignificantBits();
    [MethodImpl(Jit.Inline)] public static V LookUpBytes(V table, V index) => Avx2.Shuffle(table, index);
    [MethodImpl(Jit.Inline)] public static V Word(uint value) => Vector256.Create(value).AsByte();
    [MethodImpl(Jit.Inline)] public static V AddWords(V a, V b) => (a.AsInt32() + b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V SubtractWords(V a, V b) => (a.AsInt32() - b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V MinWords(V a, V b) => Vector256.Min(a.AsInt32(), b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V MaxWords(V a, V b) => Vector256.Max(a.AsInt32(), b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V ShiftLeft(V a, [ConstantExpected] byte bits) => (a.AsUInt32() << bits).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V ShiftLeftEach(V a, V bits) => Avx2.ShiftLeftLogicalVariable(a.AsUInt32(), bits.AsUInt32()).AsByte();

    [MethodImpl(Jit.Inline)] public static V ShiftRight(V a, [ConstantExpected] byte bits) => (a.AsUInt32() >>> bits).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V RotateLeft(V a, [ConstantExpected] byte bits) => ((a.AsUInt32() << bits) | (a.AsUInt32() >>> (32 - bits))).AsByte();

    [MethodImpl(Jit.Inline)] public static V SignMask(V a) => (a.AsInt32() >> 31).AsByte();
    [MethodImpl(Jit.Inline)] public static ulong NegativeWords(V a) => a.AsInt32().ExtractMostSignificantBits();
    [MethodImpl(Jit.Inline)] public static V MultiplyEvenWords(V a, V b) => Avx2.Multiply(a.AsUInt32(), b.AsUInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V OddWordsDown(V a) => (a.AsUInt64() >>> 32).AsByte();
    [MethodImpl(Jit.Inline)] public static V EvenWordsUp(V a) => (a.AsUInt64() << 32).AsByte();
    [MethodImpl(Jit.Inline)] public static V Float(float value) => Vector256.Create(value).AsByte();
    [MethodImpl(Jit.Inline)] public static V WordsToFloats(V a) => Vector256.ConvertToSingle(a.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V UnsignedToFloats(V a) => Vector256.ConvertToSingle(a.AsUInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V AddFloats(V a, V b) => (a.AsSingle() + b.AsSingle()).AsByte();
    [MethodImpl(Jit.Inline)] public static V MultiplyFloats(V a, V b) => (a.AsSingle() * b.AsSingle()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V MultiplyAdd(V a, V b, V c) => Vector256.FusedMultiplyAdd(a.AsSingle(), b.AsSingle(), c.AsSingle()).AsByte();

    [MethodImpl(Jit.Inline)] public static V SquareRoot(V a) => Vector256.Sqrt(a.AsSingle()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Round(V a) => Vector256.Round(a.AsSingle()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V Doubles(V* floats, int half) => Avx.ConvertToVector256Double(Vector128.Load((float*)floats + 4 * half)).AsByte();

    [MethodImpl(Jit.Inline)]
    public static void Narrow(V* floats, int half, V doubles) =>
        Avx.ConvertToVector128Single(doubles.AsDouble()).Store((float*)floats + 4 * half);

    [MethodImpl(Jit.Inline)] public static V Double(double value) => Vector256.Create(value).AsByte();
    [MethodImpl(Jit.Inline)] public static V Add(V a, V b) => (a.AsDouble() + b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Subtract(V a, V b) => (a.AsDouble() - b.AsDouble()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V AddSigned(V a, V b, V sign) => Vector256.FusedMultiplyAdd(b.AsDouble(), sign.AsDouble(), a.AsDouble()).AsByte();

    [MethodImpl(Jit.Inline)] public static V Max(V a, V b) => Vector256.MaxNative(a.AsDouble(), b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Min(V a, V b) => Vector256.MinNative(a.AsDouble(), b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Less(V a, V b) => Vector256.LessThan(a.AsDouble(), b.AsDouble()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static ulong LessBits(V a, V b) => Vector256.LessThan(a.AsDouble(), b.AsDouble()).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static V RunningSums(V a)
    {
        a = Add(a, Avx2.ShiftLeftLogical128BitLane(a, 8));
        return Add(a, Avx.Blend(default, Avx2.Permute4x64(a.AsDouble(), 0b01_01_00_00), 0b1100).AsByte());
    }

    [MethodImpl(Jit.Inline)]
    public static V RunningMaxima(V a)
    {
        a = Max(a, Avx.DuplicateEvenIndexed(a.AsDouble()).AsByte());
        return Max(a, Avx2.Permute4x64(a.AsDouble(), 0b01_01_01_00).AsByte());
    }

    [MethodImpl(Jit.Inline)]
    public static V Gather(byte* table, int* rows, int half) =>
        Vector256.Create(Lanes128.Pair(table, rows, 4 * half), Lanes128.Pair(table, rows, 4 * half + 2));

    [MethodImpl(Jit.Inline)]
    public static void Scatter(byte* table, int* rows, V lower, V upper)
    {
        nint a = rows[0], b = rows[1], c = rows[2], d = rows[3], e = rows[4], f = rows[5], g = rows[6], h = rows[7];
        Lanes128.Put(table, a, b, 0, lower.GetLower());
        Lanes128.Put(table, c, d, 2, lower.GetUpper());
        Lanes128.Put(table, e, f, 4, upper.GetLower());
        Lanes128.Put(table, g, h, 6, upper.GetUpper());
    }

    [MethodImpl(Jit.Inline)] public static V Last(V a) => Avx2.Permute4x64(a.AsDouble(), 0b11_11_11_11).AsByte();

    /// <summary>Transposes the rows in three steps, and halves them at each by one level of the scheme.</summary>
    [MethodImpl(Jit.Inline)]
    public static V Polynomials(float* rows, uint* offsets, float* x)
    {
        Vector256<float> first = FourRows(rows, offsets, x), second = FourRows(rows, offsets + 4, x + 4);
        Vector256<float> all = Vector256.Load(x), square = all * all;
        return Vector256
            .FusedMultiplyAdd(Avx.Permute2x128(first, second, 0x31), square * square, Avx.Permute2x128(first, second, 0x20))
            .AsByte();
    }

    [MethodImpl(Jit.Inline)]
    private static Vector256<float> FourRows(float* rows, uint* offsets, float* x)
    {
        Vector256<double> first = TwoRows(rows, offsets, x).AsDouble(), second = TwoRows(rows, offsets + 2, x + 2).AsDouble();
        var four = Avx.BroadcastVector128ToVector256(x);
        return Vector256.FusedMultiplyAdd(Avx.UnpackHigh(first, second).AsSingle(), four * four, Avx.UnpackLow(first, second).AsSingle());
    }

    [MethodImpl(Jit.Inline)]
    private static Vector256<float> TwoRows(float* rows, uint* offsets, float* x)
    {
        Vector256<float> first = Vector256.Load(rows + offsets[0]), second = Vector256.Load(rows + offsets[1]);
        var two = Avx.BroadcastScalarToVector256((double*)x).AsSingle();
        return Vector256.FusedMultiplyAdd(Avx.UnpackHigh(first, second), two, Avx.UnpackLow(first, second));
    }
}

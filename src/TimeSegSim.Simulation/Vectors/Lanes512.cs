using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using V = System.Runtime.Intrinsics.Vector512<byte>;

namespace TimeSegSim.Simulation.Vectors;

/// <summary>AVX-512.</summary>
internal readonly unsafe struct Lanes512 : ILanes<V>
{
    [MethodImpl(Jit.Inline)] public static V And(V a, V b) => a & b;
    [MethodImpl(Jit.Inline)] public static V Or(V a, V b) => a | b;
    [MethodImpl(Jit.Inline)] public static V Xor(V a, V b) => a ^ b;
    [MethodImpl(Jit.Inline)] public static V Select(V mask, V yes, V no) => Vector512.ConditionalSelect(mask, yes, no);
    [MethodImpl(Jit.Inline)] public static bool IsZero(V a) => a == Vector512<byte>.Zero;
    [MethodImpl(Jit.Inline)] public static V Byte(byte value) => Vector512.Create(value);
    [MethodImpl(Jit.Inline)] public static V AddBytes(V a, V b) => a + b;
    [MethodImpl(Jit.Inline)] public static V SubtractBytes(V a, V b) => a - b;
    [MethodImpl(Jit.Inline)] public static V Excess(V a, V b) => Vector512.SubtractSaturate(a, b);
    [MethodImpl(Jit.Inline)] public static V MinBytes(V a, V b) => Vector512.Min(a, b);

    [MethodImpl(Jit.Inline)]
    public static V IfEqualBytes(V a, V b, V yes, V no) => Vector512.ConditionalSelect(Vector512.Equals(a, b), yes, no);

    [MethodImpl(Jit.Inline)] public static ulong ZeroBytes(V a) => Vector512.Equals(a, Vector512<byte>.Zero).ExtractMostSignificantBits();
    [MethodImpl(Jit.Inline)] public static V LookUpBytes(V table, V index) => Avx512BW.Shuffle(table, index);
    [MethodImpl(Jit.Inline)] public static V Word(uint value) => Vector512.Create(value).AsByte();
    [MethodImpl(Jit.Inline)] public static V AddWords(V a, V b) => (a.AsInt32() + b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V SubtractWords(V a, V b) => (a.AsInt32() - b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V MinWords(V a, V b) => Vector512.Min(a.AsInt32(), b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V MaxWords(V a, V b) => Vector512.Max(a.AsInt32(), b.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V ShiftLeft(V a, [ConstantExpected] byte bits) => (a.AsUInt32() << bits).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V ShiftLeftEach(V a, V bits) => Avx512F.ShiftLeftLogicalVariable(a.AsUInt32(), bits.AsUInt32()).AsByte();

    [MethodImpl(Jit.Inline)] public static V ShiftRight(V a, [ConstantExpected] byte bits) => (a.AsUInt32() >>> bits).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V RotateLeft(V a, [ConstantExpected] byte bits) => Avx512F.RotateLeft(a.AsUInt32(), bits).AsByte();

    [MethodImpl(Jit.Inline)] public static V SignMask(V a) => (a.AsInt32() >> 31).AsByte();
    [MethodImpl(Jit.Inline)] public static ulong NegativeWords(V a) => a.AsInt32().ExtractMostSignificantBits();
    [MethodImpl(Jit.Inline)] public static V MultiplyEvenWords(V a, V b) => Avx512F.Multiply(a.AsUInt32(), b.AsUInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V OddWordsDown(V a) => (a.AsUInt64() >>> 32).AsByte();
    [MethodImpl(Jit.Inline)] public static V EvenWordsUp(V a) => (a.AsUInt64() << 32).AsByte();
    [MethodImpl(Jit.Inline)] public static V Float(float value) => Vector512.Create(value).AsByte();
    [MethodImpl(Jit.Inline)] public static V WordsToFloats(V a) => Vector512.ConvertToSingle(a.AsInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V UnsignedToFloats(V a) => Vector512.ConvertToSingle(a.AsUInt32()).AsByte();
    [MethodImpl(Jit.Inline)] public static V AddFloats(V a, V b) => (a.AsSingle() + b.AsSingle()).AsByte();
    [MethodImpl(Jit.Inline)] public static V MultiplyFloats(V a, V b) => (a.AsSingle() * b.AsSingle()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V MultiplyAdd(V a, V b, V c) => Vector512.FusedMultiplyAdd(a.AsSingle(), b.AsSingle(), c.AsSingle()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V Polynomials(float* rows, uint* offsets, float* x) =>
        Vector512.Create(Lanes256.Polynomials(rows, offsets, x), Lanes256.Polynomials(rows, offsets + 8, x + 8));
    [MethodImpl(Jit.Inline)] public static V SquareRoot(V a) => Vector512.Sqrt(a.AsSingle()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Round(V a) => Vector512.Round(a.AsSingle()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V Doubles(V* floats, int half) => Avx512F.ConvertToVector512Double(Vector256.Load((float*)floats + 8 * half)).AsByte();

    [MethodImpl(Jit.Inline)]
    public static void Narrow(V* floats, int half, V doubles) =>
        Avx512F.ConvertToVector256Single(doubles.AsDouble()).Store((float*)floats + 8 * half);

    [MethodImpl(Jit.Inline)] public static V Double(double value) => Vector512.Create(value).AsByte();
    [MethodImpl(Jit.Inline)] public static V Add(V a, V b) => (a.AsDouble() + b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Subtract(V a, V b) => (a.AsDouble() - b.AsDouble()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static V AddSigned(V a, V b, V sign) => Vector512.FusedMultiplyAdd(b.AsDouble(), sign.AsDouble(), a.AsDouble()).AsByte();

    [MethodImpl(Jit.Inline)] public static V Max(V a, V b) => Vector512.MaxNative(a.AsDouble(), b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Min(V a, V b) => Vector512.MinNative(a.AsDouble(), b.AsDouble()).AsByte();
    [MethodImpl(Jit.Inline)] public static V Less(V a, V b) => Vector512.LessThan(a.AsDouble(), b.AsDouble()).AsByte();

    [MethodImpl(Jit.Inline)]
    public static ulong LessBits(V a, V b) => Vector512.LessThan(a.AsDouble(), b.AsDouble()).ExtractMostSignificantBits();

    [MethodImpl(Jit.Inline)]
    public static V RunningSums(V a)
    {
        a = Add(a, Avx512F.AlignRight64(a.AsInt64(), default, 7).AsByte());
        a = Add(a, Avx512F.AlignRight64(a.AsInt64(), default, 6).AsByte());
        return Add(a, Avx512F.AlignRight64(a.AsInt64(), default, 4).AsByte());
    }

    [MethodImpl(Jit.Inline)]
    public static V RunningMaxima(V a)
    {
        a = Max(a, Avx512F.DuplicateEvenIndexed(a.AsDouble()).AsByte());
        a = Max(a, Avx512F.Permute4x64(a.AsDouble(), 0b01_01_01_00).AsByte());
        return Max(a, Avx512F.PermuteVar8x64(a.AsDouble(), Vector512.Create(0L, 1, 2, 3, 3, 3, 3, 3)).AsByte());
    }

    [MethodImpl(Jit.Inline)]
    public static V Gather(byte* table, int* rows, int half) =>
        Vector512.Create(Lanes256.Gather(table, rows, 2 * half), Lanes256.Gather(table, rows, 2 * half + 1));

    [MethodImpl(Jit.Inline)]
    public static void Scatter(byte* table, int* rows, V lower, V upper)
    {
        Lanes256.Scatter(table, rows, lower.GetLower(), lower.GetUpper());
        Lanes256.Scatter(table + 64, rows + 8, upper.GetLower(), upper.GetUpper());
    }

    [MethodImpl(Jit.Inline)] public static V Last(V a) => Avx512F.PermuteVar8x64(a.AsDouble(), Vector512.Create(7L)).AsByte();
}

using System.Diagnostics.CodeAnalysis;

namespace TimeSegSim.Simulation.Vectors;

/// <summary>
/// The vector operations that kernels are written in. A kernel is generic over <c>L</c> (one of these) and <c>V</c> (its
/// register), so one body compiles for every width. Each operation gives the same bits at every width.
/// </summary>
internal unsafe interface ILanes<V> where V : unmanaged
{
    // Any bits
    static abstract V And(V a, V b);
    static abstract V Or(V a, V b);
    static abstract V Xor(V a, V b);
    static abstract V Select(V mask, V yes, V no);
    static abstract bool IsZero(V a);

    // Bytes
    static abstract V Byte(byte value);
    static abstract V AddBytes(V a, V b);
    static abstract V SubtractBytes(V a, V b);
    /// <summary>max(a - b, 0) for each byte.</summary>
    static abstract V Excess(V a, V b);
    static abstract V MinBytes(V a, V b);
    static abstract V IfEqualBytes(V a, V b, V yes, V no);
    /// <summary>One bit for each byte that is zero.</summary>
    static abstract ulong ZeroBytes(V a);
    /// <summary>Indices are below 16, and the table repeats its 16 bytes across the vector.</summary>
    static abstract V LookUpBytes(V table, V index);

    // 32-bit words
    static abstract V Word(uint value);
    static abstract V AddWords(V a, V b);
    static abstract V SubtractWords(V a, V b);
    static abstract V MinWords(V a, V b);
    static abstract V MaxWords(V a, V b);
    static abstract V ShiftLeft(V a, [ConstantExpected] byte bits);
    /// <summary>Each word by its own count, which is at most 32.</summary>
    static abstract V ShiftLeftEach(V a, V bits);
    static abstract V ShiftRight(V a, [ConstantExpected] byte bits);
    static abstract V RotateLeft(V a, [ConstantExpected] byte bits);
    static abstract V SignMask(V a);
    /// <summary>One bit for each word that is negative.</summary>
    static abstract ulong NegativeWords(V a);
    /// <summary>The 64-bit products of words 0, 2, 4 and so on.</summary>
    static abstract V MultiplyEvenWords(V a, V b);
    static abstract V OddWordsDown(V a);
    static abstract V EvenWordsUp(V a);

    // Floats
    static abstract V Float(float value);
    static abstract V WordsToFloats(V a);
    static abstract V UnsignedToFloats(V a);
    static abstract V AddFloats(V a, V b);
    static abstract V MultiplyFloats(V a, V b);
    static abstract V MultiplyAdd(V a, V b, V c);
    /// <summary>
    /// Each lane's own polynomial at its own x, by Estrin's scheme with fused steps. Its coefficients are the eight
    /// floats at its offset, for the powers 0, 2, 1, 3, 4, 6, 5 and 7.
    /// </summary>
    static abstract V Polynomials(float* rows, uint* offsets, float* x);
    static abstract V SquareRoot(V a);
    static abstract V Round(V a);
    /// <summary>Widens half 0 or 1 of a vector of floats.</summary>
    static abstract V Doubles(V* floats, int half);
    static abstract void Narrow(V* floats, int half, V doubles);

    // Doubles
    static abstract V Double(double value);
    static abstract V Add(V a, V b);
    static abstract V Subtract(V a, V b);
    /// <summary>a + b × sign, for a sign of 1 or -1. It runs on the multipliers, and so leaves the adders to <see cref="Max"/>.</summary>
    static abstract V AddSigned(V a, V b, V sign);
    static abstract V Max(V a, V b);
    static abstract V Min(V a, V b);
    static abstract V Less(V a, V b);
    /// <summary>One bit for each double of a that is less than b's.</summary>
    static abstract ulong LessBits(V a, V b);

    /// <summary>
    /// A table's row has a double for each word lane. These read and write each lane's at its own row, given as an offset in bytes. All
    /// offsets are read before a write, since a processor that does not speculate past stores would otherwise wait for each.
    /// </summary>
    static abstract V Gather(byte* table, int* rows, int half);
    static abstract void Scatter(byte* table, int* rows, V lower, V upper);

    // Across the doubles of one vector
    static abstract V RunningSums(V a);
    static abstract V RunningMaxima(V a);
    /// <summary>The last double, in every lane.</summary>
    static abstract V Last(V a);
}

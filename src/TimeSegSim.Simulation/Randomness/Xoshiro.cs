using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Randomness;

/// <summary>
/// xoshiro128 (Blackman and Vigna): the cheap generator inside a block. Philox gives it its state. Its ++ output is sound in
/// every bit. Times take the cheaper + output, which its authors recommend for floats: only its lowest bits are weak.
/// </summary>
internal unsafe struct Xoshiro(FourWords state)
{
    private uint a = state.A,
        b = state.B,
        c = state.C,
        d = state.D;

    public readonly FourWords State => new(a, b, c, d);

    [MethodImpl(Jit.Inline)]
    public uint Next()
    {
        uint result = BitOperations.RotateLeft(a + d, 7) + a,
            shifted = b << 9;
        c ^= a;
        d ^= b;
        b ^= c;
        a ^= d;
        c ^= shifted;
        d = BitOperations.RotateLeft(d, 11);
        return result;
    }

    /// <summary>Uniform on the open interval (0, 1), in steps of 2^-52.</summary>
    [MethodImpl(Jit.Inline)]
    public double Uniform() => (((ulong)Next() << 20 | Next() >> 12) + 0.5) / (1L << 52);

    /// <summary>Uniform on 0 to count - 1.</summary>
    public int Below(int count) => (int)(Uniform() * count);

    /// <summary>Takes a step in each word lane, and returns the + output.</summary>
    [MethodImpl(Jit.Inline)]
    public static V Step<L, V>(ref V a, ref V b, ref V c, ref V d)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        V result = L.AddWords(a, d);
        V mixed = L.Xor(d, b),
            nextB;
        if (sizeof(V) == 64)
        {
            // AVX-512 takes three operands in one instruction, so sharing c ^ a would cost one more.
            nextB = L.Xor(L.Xor(b, c), a);
            c = L.Xor(L.Xor(L.ShiftLeft(b, 9), c), a);
        }
        else
        {
            c = L.Xor(c, a);
            nextB = L.Xor(b, c);
            c = L.Xor(L.ShiftLeft(b, 9), c);
        }
        a = L.Xor(a, mixed);
        b = nextB;
        d = L.RotateLeft(mixed, 11);
        return result;
    }

    /// <summary>The next <paramref name="count"/> words for times, from the generator in each word lane of four state vectors.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Fill<L, V>(V* state, V* words, int count)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        V a = state[0],
            b = state[1],
            c = state[2],
            d = state[3];
        for (V* end = words + count; words < end; words++)
            *words = Step<L, V>(ref a, ref b, ref c, ref d);
        state[0] = a;
        state[1] = b;
        state[2] = c;
        state[3] = d;
    }
}

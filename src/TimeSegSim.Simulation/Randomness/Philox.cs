using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Randomness;

internal readonly record struct FourWords(uint A, uint B, uint C, uint D)
{
    public ulong Low => A | (ulong)B << 32;

    public ulong High => C | (ulong)D << 32;
}

/// <summary>What a stream of random numbers is for. With the station's number it names the stream.</summary>
internal enum Purpose : uint
{
    Service,
    Arrival,
    FirstFailure,
    LaterFailure,
    Repair,
    Marks,
    EventCount,
    Clock,
    Search,
    Rework = Philox.FirstWidePurpose,
    ReworkTime,
    Scrap,
    Setup,
    Product,
    ProductService,
    ProductRework,
    Route,

    /// <summary>A machine finds the next two from this, so they keep the order of a line's three.</summary>
    ShopFirstFailure,
    ShopLaterFailure,
    ShopRepair,
}

/// <summary>Which block of which replication. Never a rank, thread or lane.</summary>
internal readonly record struct BlockKey(uint Replication, long Block)
{
    public static BlockKey Read(RecordReader reader) => new((uint)reader.Int("replication"), reader.Long("block"));

    public void Write(RecordWriter writer)
    {
        writer.Put("replication", (int)Replication);
        writer.Put("block", Block);
    }
}

/// <summary>Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011): a keyed bijection of 128-bit counters.</summary>
internal static unsafe class Philox
{
    /// <summary>Purposes below this take four bits of a stream's name, as they did in format 1. The others take twelve.</summary>
    public const uint FirstWidePurpose = 16;

    private const uint MultiplierA = 0xD2511F53,
        MultiplierC = 0xCD9E8D57,
        WeylLow = 0x9E3779B9,
        WeylHigh = 0xBB67AE85;
    private const int Rounds = 10;

    public static uint Stream(Purpose purpose, int owner = 0) =>
        (uint)purpose < FirstWidePurpose ? (uint)owner << 4 | (uint)purpose : (uint)owner << 12 | (uint)purpose << 4 | 15;

    [MethodImpl(Jit.Inline)]
    public static FourWords Counter(BlockKey key, uint stream) => new((uint)key.Block, (uint)(key.Block >> 32), key.Replication, stream);

    public static FourWords Draw(ulong seed, BlockKey key, uint stream) => Encrypt(Counter(key, stream), seed);

    /// <summary>A seed for a family of runs that must be independent of those of <paramref name="seed"/> and of other labels.</summary>
    public static ulong Derive(ulong seed, long label) => Draw(seed, new BlockKey(uint.MaxValue, label), uint.MaxValue).Low;

    [MethodImpl(Jit.Hot)]
    public static FourWords Encrypt(FourWords counter, ulong key)
    {
        var (a, b, c, d) = counter;
        uint low = (uint)key,
            high = (uint)(key >> 32);
        for (int round = 0; round < Rounds; round++, low += WeylLow, high += WeylHigh)
        {
            ulong first = (ulong)MultiplierA * a,
                second = (ulong)MultiplierC * c;
            a = (uint)(second >> 32) ^ b ^ low;
            b = (uint)second;
            c = (uint)(first >> 32) ^ d ^ high;
            d = (uint)first;
        }
        return new FourWords(a, b, c, d);
    }

    /// <summary>Encrypts one counter in each word lane, in place. <paramref name="words"/> points at four vectors, so far apart.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Encrypt<L, V>(V* words, ulong key, nint apart = 1)
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        V a = words[0],
            b = words[apart],
            c = words[2 * apart],
            d = words[3 * apart];
        V multiplierA = L.Word(MultiplierA),
            multiplierC = L.Word(MultiplierC),
            even = L.OddWordsDown(L.Word(uint.MaxValue));
        uint low = (uint)key,
            high = (uint)(key >> 32);
        for (int round = 0; round < Rounds; round++, low += WeylLow, high += WeylHigh)
        {
            V firstEven = L.MultiplyEvenWords(a, multiplierA),
                firstOdd = L.MultiplyEvenWords(L.OddWordsDown(a), multiplierA);
            V secondEven = L.MultiplyEvenWords(c, multiplierC),
                secondOdd = L.MultiplyEvenWords(L.OddWordsDown(c), multiplierC);
            a = L.Xor(L.Xor(L.Select(even, L.OddWordsDown(secondEven), secondOdd), b), L.Word(low));
            b = L.Select(even, secondEven, L.EvenWordsUp(secondOdd));
            c = L.Xor(L.Xor(L.Select(even, L.OddWordsDown(firstEven), firstOdd), d), L.Word(high));
            d = L.Select(even, firstEven, L.EvenWordsUp(firstOdd));
        }
        words[0] = a;
        words[apart] = b;
        words[2 * apart] = c;
        words[3 * apart] = d;
    }

    /// <summary>Writes four words into one lane of four vectors.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Place<V>(V* vectors, int lane, FourWords words, nint apart = 1)
        where V : unmanaged
    {
        ((uint*)vectors)[lane] = words.A;
        ((uint*)(vectors + apart))[lane] = words.B;
        ((uint*)(vectors + 2 * apart))[lane] = words.C;
        ((uint*)(vectors + 3 * apart))[lane] = words.D;
    }
}

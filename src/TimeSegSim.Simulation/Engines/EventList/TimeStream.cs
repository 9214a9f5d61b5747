using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Records;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.EventList;

/// <summary>Opens the times of a law. A stream is named by its purpose and its owner, so that adding one shifts no other's draws.</summary>
/// <param name="law">Null for plain 32-bit words, to try a <see cref="Chance"/> on.</param>
internal delegate TimeStream StreamSource(Distribution? law, Purpose purpose, int owner);

/// <summary>One station's times for one purpose, handed out singly but drawn 256 at a time on the vector path.</summary>
internal sealed class TimeStream(TimeStream.Refill refill, int length = TimeStream.BlockLength)
{
    private const int BlockLength = 256,
        Spent = -1;
    private readonly double[] times = new double[length];
    private int position = length;
    private BlockKey next;

    /// <summary>The time at <see cref="position"/>, fetched early because the next event cannot be found until it is known.</summary>
    private long upcoming = Spent;

    /// <summary>The times handed out since the last reset.</summary>
    public long Count => (next.Block - 1) * times.Length + position;

    public delegate void Refill(BlockKey key, double[] times);

    public static TimeStream Of(TimeSampler? sampler, ulong seed, uint stream, VectorWidth width) =>
        new(width.Create(new Drawer(sampler, seed, stream)));

    public static StreamSource Seeded(ulong seed, TickScale ticks, VectorWidth width) =>
        (law, purpose, owner) => Of(law is null ? null : new TimeSampler(law, ticks), seed, Philox.Stream(purpose, owner), width);

    public void Reset(uint replication) => (next, position, upcoming) = (new BlockKey(replication, 0), times.Length, Spent);

    [MethodImpl(Jit.Inline)]
    public long Next()
    {
        if (upcoming == Spent)
            DrawBlock();
        long time = upcoming;
        Fetch(++position);
        return time;
    }

    public void Write(RecordWriter writer)
    {
        next.Write(writer);
        writer.Put("position", position);
    }

    public void Restore(RecordReader reader)
    {
        reader.InFormat1(size: 24, 8, 16, 0);
        (next, position) = (BlockKey.Read(reader), reader.Int("position"));
        if (next.Block > 0)
            refill(next with { Block = next.Block - 1 }, times);
        Fetch(position);
    }

    [MethodImpl(Jit.Inline)]
    private void Fetch(int at)
    {
        double[] block = times;
        upcoming = (uint)at < (uint)block.Length ? double.ConvertToIntegerNative<long>(block[at]) : Spent;
    }

    [MethodImpl(Jit.Hot)]
    private void DrawBlock()
    {
        refill(next, times);
        (next, position) = (next with { Block = next.Block + 1 }, 0);
        Fetch(0);
    }

    /// <summary>Sixteen Philox counters seed as many generators; word w of generator g is draw 16w + g at every width.</summary>
    private sealed unsafe class Drawer(TimeSampler? sampler, ulong seed, uint stream) : IPerWidth<Refill>
    {
        private static ReadOnlySpan<uint> Counters => [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

        public Refill Create<L, V>()
            where L : struct, ILanes<V>
            where V : unmanaged => Draw<L, V>;

        [MethodImpl(Jit.Hot), SkipLocalsInit]
        private void Draw<L, V>(BlockKey key, double[] times)
            where L : struct, ILanes<V>
            where V : unmanaged
        {
            const int Line = 64;
            int parts = 16 * sizeof(uint) / sizeof(V);
            byte* stack = stackalloc byte[5 * Line + BlockLength * sizeof(uint)];
            V* state = (V*)(((nint)stack + Line - 1) & -Line),
                words = state + 4;
            var first = Philox.Counter(key with { Block = 16 * key.Block }, stream);
            fixed (uint* counters = Counters)
            fixed (double* output = times)
            {
                for (int part = 0; part < parts; part++)
                {
                    state[0] = L.Or(L.Word(first.A), ((V*)counters)[part]);
                    state[1] = L.Word(first.B);
                    state[2] = L.Word(first.C);
                    state[3] = L.Word(first.D);
                    Philox.Encrypt<L, V>(state, seed);
                    var generator = FreshWords<L, V>.Open(state);
                    for (int word = 0; word < BlockLength / 16; word++)
                        words[word * parts + part] = generator.Next();
                }
                sampler?.Transform<L, V>(words, (V*)output, BlockLength / 16 * parts);
                for (int i = sampler is null ? 0 : BlockLength; i < BlockLength; i++)
                    output[i] = ((uint*)words)[i];
            }
        }
    }
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.EventList;

/// <summary>One station's times for one purpose, handed out singly but drawn 64 at a time on the vector path.</summary>
internal sealed class TimeStream(TimeStream.Refill refill, int length = TimeStream.BlockLength)
{
    private const int BlockLength = 64;
    private readonly double[] times = new double[length];
    private int position = length;
    private BlockKey next;

    /// <summary>The time at <see cref="position"/>, fetched early because the next event cannot be found until it is known.</summary>
    private long upcoming;

    public delegate void Refill(BlockKey key, double[] times);

    public static TimeStream Of(TimeSampler sampler, ulong seed, uint stream, VectorWidth width) => new(width.Create(new Drawer(sampler, seed, stream)));

    public void Reset(uint replication) => (next, position) = (new BlockKey(replication, 0), times.Length);

    [MethodImpl(Jit.Inline)]
    public long Next()
    {
        if (position == times.Length) DrawBlock();
        long time = upcoming;
        Fetch(++position);
        return time;
    }

    public void Write(BinaryWriter writer) => writer.WriteStruct((next, position));

    public void Restore(BinaryReader reader)
    {
        (next, position) = reader.ReadStruct<(BlockKey, int)>();
        if (next.Block > 0) refill(next with { Block = next.Block - 1 }, times);
        Fetch(position);
    }

    /// <summary>At the block's end it reads the last time again, which spares a branch.</summary>
    [MethodImpl(Jit.Inline)]
    private void Fetch(int at) =>
        upcoming = double.ConvertToIntegerNative<long>(Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(times), (uint)(at + ((times.Length - 1 - at) >> 31))));

    [MethodImpl(Jit.Hot)]
    private void DrawBlock()
    {
        refill(next, times);
        (next, position) = (next with { Block = next.Block + 1 }, 0);
        Fetch(0);
    }

    /// <summary>Sixteen Philox counters give a block; word w of counter c is draw 16w + c at every width.</summary>
    private sealed unsafe class Drawer(TimeSampler sampler, ulong seed, uint stream) : IPerWidth<Refill>
    {
        private static ReadOnlySpan<uint> Counters => [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

        public Refill Create<L, V>() where L : struct, ILanes<V> where V : unmanaged => Draw<L, V>;

        [MethodImpl(Jit.Hot)]
        private void Draw<L, V>(BlockKey key, double[] times) where L : struct, ILanes<V> where V : unmanaged
        {
            int parts = 16 * sizeof(uint) / sizeof(V);
            V* counter = stackalloc V[4], words = stackalloc V[16 * sizeof(uint) / sizeof(V) * 4];
            var first = Philox.Counter(key with { Block = 16 * key.Block }, stream);
            fixed (uint* counters = Counters)
            fixed (double* output = times)
            {
                for (int part = 0; part < parts; part++)
                {
                    counter[0] = L.Or(L.Word(first.A), ((V*)counters)[part]);
                    counter[1] = L.Word(first.B);
                    counter[2] = L.Word(first.C);
                    counter[3] = L.Word(first.D);
                    Philox.Encrypt<L, V>(counter, seed);
                    for (int word = 0; word < 4; word++) words[word * parts + part] = counter[word];
                }
                sampler.Transform<L, V>(words, (V*)output, 4 * parts);
            }
        }
    }
}

using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.PotentialEvents;

/// <summary>One path, one event at a time. The vector kernel is held equal to this.</summary>
internal sealed class ScalarEventKernel(PotentialEventModel model) : IBlockKernel
{
    private const int Chunk = 64;
    private readonly long[] k = model.Empty, sums = new long[model.Columns];
    private readonly int[] marks = new int[Chunk];

    public int Lanes => 1;

    public void Load(int lane, long[] state) => state.CopyTo(k, 0);

    public long[] Save(int lane) => [.. k];

    public ReadOnlySpan<long> Sums(int lane) => sums;

    public void Advance(ReadOnlySpan<BlockKey> keys) => Advance(keys[0], long.MaxValue);

    /// <summary>Stops early at the given departure, if the block has so many.</summary>
    [MethodImpl(Jit.Hot)]
    public void Advance(BlockKey key, long lastDeparture)
    {
        var line = model.Line;
        var origin = model.MarkOrigin(key);
        var random = new Xoshiro(origin);
        int events = model.EventsIn(key), stride = model.Stride, departures = 0, done = 0;
        Array.Clear(sums);
        Sample();
        for (; done < events; done++)
        {
            if (done % Chunk == 0) line.Marks.Draw(ref random, origin, done, marks.AsSpan(0, Math.Min(Chunk, (events - done + 3) & ~3)));
            int station = marks[done % Chunk];
            if (line.Complete(k, station) && station == k.Length && ++departures == lastDeparture) break;
            if (((done + 1) & (stride - 1)) == 0) Sample();
        }
        sums[LineSums.Departures] = departures;
        model.FinishSums(sums, done);

        // Of N uniform times in a block, the k-th lies k / (N + 1) of the way through on average.
        sums[LineSums.Time] = sums[LineSums.Time] * (done + 1) / (events + 1);
    }

    public void Dispose()
    {
    }

    [MethodImpl(Jit.Hot)]
    private void Sample()
    {
        var line = model.Line;
        bool blocked = false, afterService = line.BlocksAfterService;
        for (int i = k.Length; i >= 0; i--)
        {
            blocked = i < k.Length && k[i] + (blocked & afterService ? 1 : 0) >= line.Most(i);
            long before = i == 0 ? 1 : k[i - 1];
            bool starved = before == 0 & !(blocked & afterService);
            int at = LineSums.Of(i);
            sums[at + LineSums.Blocked] += blocked & !starved ? 1 : 0;
            sums[at + LineSums.Starved] += starved ? 1 : 0;
            sums[at + LineSums.Jobs] += before;
        }
    }
}

using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Engines.Recursion;
using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Tests.Support;

/// <summary>A sampler's times for given words, at one width.</summary>
internal sealed unsafe class Draws(TimeSampler sampler, uint[] words) : IPerWidth<double[]>
{
    /// <summary>The recursion's own times in replication 0, as streams for the event list.</summary>
    public static StreamSource Of(JobModel model) =>
        (law, purpose, owner) =>
            new TimeStream(
                (key, into) =>
                    OfBlock(model, law is null ? null : new TimeSampler(law, model.Samplers.Ticks), key, Philox.Stream(purpose, owner))
                        .CopyTo(into, 0),
                model.BlockJobs
            );

    /// <param name="sampler">Null for the words themselves.</param>
    public static double[] OfBlock(JobModel model, TimeSampler? sampler, BlockKey key, uint stream)
    {
        uint[] words = new uint[model.BlockJobs];
        var random = new Xoshiro(Philox.Draw(model.Seed, key, stream));
        for (int job = 0; job < words.Length; job++)
        {
            words[job] = random.State.A + random.State.D;
            random.Next();
        }

        return sampler is null ? [.. words.Select(word => (double)word)] : VectorWidths.Widest.Create(new Draws(sampler, words));
    }

    public double[] Create<L, V>()
        where L : struct, ILanes<V>
        where V : unmanaged
    {
        uint[] padded = [.. words, .. new uint[16]];
        double[] times = new double[padded.Length];
        fixed (uint* input = padded)
        fixed (double* output = times)
        {
            for (int at = 0; at < words.Length; at += sizeof(V) / sizeof(uint))
                sampler.Transform<L, V>((V*)(input + at), (V*)(output + at), 1);
        }
        return times[..words.Length];
    }
}

using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Tests.Support;

/// <summary>A sampler's times for given words, at one width.</summary>
internal sealed unsafe class Draws(TimeSampler sampler, uint[] words) : IPerWidth<double[]>
{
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

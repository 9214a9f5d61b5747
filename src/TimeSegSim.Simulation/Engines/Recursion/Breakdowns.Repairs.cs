using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

// Suspects are packed into lanes. Their draws are keyed by the block, the job and the failure's number, so the packing changes nothing.
internal sealed unsafe partial class Breakdowns<L, V>
{
    /// <summary>Vectors that are followed together. One alone would leave the processor waiting on the rounds of Philox.</summary>
    private const int Packs = 4;

    private readonly FailureSamplers samplers;
    private readonly ulong seed;
    private readonly uint stream;

    private static int Batch => Packs * Lanes;

    /// <summary>Follows tasks through all their failures. A second pass meets the same repairs.</summary>
    [MethodImpl(Jit.Hot), SkipLocalsInit]
    private void Follow<TClips>(Suspect* first, int count, Clipping window)
        where TClips : struct, IFlag
    {
        V* random = stackalloc V[4 * Packs];
        double* repairs = stackalloc double[3 * Batch];
        double* gaps = repairs + Batch,
            worked = gaps + Batch;
        Suspect** failing = stackalloc Suspect*[Batch];
        for (int i = 0; i < count; i++)
            ((uint*)random)[i] = first[i].Word;
        samplers.Gap.Transform<L, V>(random, (V*)gaps, (count + Lanes - 1) / Lanes);
        int open = 0;
        for (int i = 0; i < count; i++)
        {
            failing[open] = first + i;
            first[i].Repaired = 0;
            open += (worked[open] = gaps[i]) < first[i].Service ? 1 : 0;
        }

        for (ulong key = seed + TaskLayout.KeyStep; open > 0; key += TaskLayout.KeyStep)
        {
            Draw(failing, count = open, key, random, repairs, gaps);
            open = 0;
            for (int i = 0; i < count; i++)
            {
                var suspect = failing[open] = failing[i];
                if (TClips.IsSet)
                {
                    int path = layout.PathOf(suspect->Task);
                    Down[path] += window.Of(suspect->Task, path, worked[i] + suspect->Repaired, repairs[i]);
                }

                suspect->Repaired += repairs[i];
                open += (worked[open] = worked[i] + gaps[i]) < suspect->Service ? 1 : 0;
            }
        }
    }

    /// <summary>A failure's first word gives its repair, in the mode that the third picks. The second gives the next uptime.</summary>
    [MethodImpl(Jit.Inline)]
    private void Draw(Suspect** failing, int count, ulong key, V* random, double* repairs, double* gaps)
    {
        int vectors = (count + Lanes - 1) / Lanes;
        for (int i = 0; i < count; i++)
            Philox.Place(random, i, layout.Counter(failing[i]->Task, 0, stream), Packs);
        for (int vector = 0; vector < vectors; vector++)
            Philox.Encrypt<L, V>(random + vector, key, Packs);
        samplers.Repairs[0].Transform<L, V>(random, (V*)repairs, vectors);
        uint* picks = (uint*)(random + 2 * Packs);
        for (int mode = 1; mode < samplers.Modes.Length; mode++)
        {
            samplers.Repairs[mode].Transform<L, V>(random, (V*)gaps, vectors);
            for (int i = 0; i < count; i++)
                repairs[i] = picks[i] >= samplers.Modes[mode - 1].Words ? gaps[i] : repairs[i];
        }

        samplers.Gap.Transform<L, V>(random + Packs, (V*)gaps, vectors);
    }

    /// <summary>Each task's start, and each path's window.</summary>
    private readonly struct Clipping(double* starts, double* from, double* to)
    {
        /// <summary>How much of a repair lies within, if it begins so long after its task's start.</summary>
        [MethodImpl(Jit.Inline)]
        public double Of(int task, int path, double after, double length)
        {
            double begins = starts[task] + after;
            return double.MaxNative(0, double.MinNative(begins + length, to[path]) - double.MaxNative(begins, from[path]));
        }
    }
}

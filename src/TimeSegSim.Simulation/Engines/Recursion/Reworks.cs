using System.Numerics;
using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>One station's rework in a chunk of tasks. Those that are done again are packed into lanes, pass after pass.</summary>
internal sealed unsafe class Reworks<L, V>(JobModel model, int station, TaskLayout layout, Arena arena)
    where L : struct, ILanes<V>
    where V : unmanaged
{
    /// <summary>One bit of each word's four bytes.</summary>
    private const ulong FirstBytes = 0x1111_1111_1111_1111;

    private readonly Chance chance = new(model.Plant.Stations[station].Rework);
    private readonly TimeSampler sampler = model.Samplers.Services[station];
    private readonly int* again = arena.Take<int>(layout.MostTasks + 64);

    private readonly V* random = arena.Take<V>(4),
        times = arena.Take<V>(2);

    private static int Lanes => sizeof(V) / sizeof(uint);

    /// <summary>Adds the time of every further pass to the tasks' service times.</summary>
    /// <param name="words">For each task, the word that decides on its first pass.</param>
    /// <param name="job">The first task's job, counted in its block.</param>
    [MethodImpl(Jit.Hot)]
    public void Strike(V* words, double* work, int tasks, int job)
    {
        uint stream = Philox.Stream(Purpose.ReworkTime, station);
        ulong key = model.Seed;
        for (int count = Screen(words, tasks), kept; count > 0; count = kept)
        {
            (key, kept) = (key + TaskLayout.KeyStep, 0);
            for (int first = 0; first < count; first += Lanes)
            {
                int lanes = Math.Min(Lanes, count - first);
                for (int lane = 0; lane < lanes; lane++)
                    Philox.Place(random, lane, layout.Counter(again[first + lane], job, stream));
                Philox.Encrypt<L, V>(random, key);
                sampler.Transform<L, V>(random, times, 1);
                for (int lane = 0; lane < lanes; lane++)
                {
                    work[again[kept] = again[first + lane]] += ((double*)times)[lane];
                    kept += ((uint*)(random + 1))[lane] < chance.Words ? 1 : 0;
                }
            }
        }
    }

    /// <summary>Lists the tasks whose words hit, and says how many they are.</summary>
    [MethodImpl(Jit.Inline)]
    private int Screen(V* words, int tasks)
    {
        V greatest = L.Word((uint)(chance.Words / 2 - 1));
        int count = 0;
        for (int first = 0; first < tasks; first += Lanes)
        {
            ulong hits = L.ZeroBytes(L.SignMask(L.SubtractWords(greatest, L.ShiftRight(*words++, 1)))) & FirstBytes;
            for (; hits != 0; hits &= hits - 1)
                count += (again[count] = first + BitOperations.TrailingZeroCount(hits) / sizeof(uint)) < tasks ? 1 : 0;
        }

        return count;
    }
}

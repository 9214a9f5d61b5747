using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>The states that a chain keeps coming back to, among those that it can reach from its start.</summary>
/// <param name="moves">In the order of the states that they lead from.</param>
internal sealed class ClosedClass(List<(int From, int To, double Rate)> moves, int states)
{
    private readonly Chain all = Chain.Of(moves, [.. Enumerable.Range(0, states)]);

    /// <summary>
    /// A state of each closed class. Searches against the moves begin at every state that no earlier one found, and the last to
    /// begin has nowhere else to go. States that cannot get there lead to other classes.
    /// </summary>
    public IEnumerable<int> Roots()
    {
        for (bool[] settled = new bool[states]; settled.Contains(false);)
        {
            bool[] found = [.. settled];
            int root = 0;
            for (int state = states - 1; state >= 0; state--)
            {
                if (!found[state])
                    Search(root = state, found, all.First, all.From);
            }

            Search(root, settled, all.First, all.From);
            yield return root;
        }
    }

    /// <summary>Which states a root leads to.</summary>
    [MethodImpl(Jit.Hot)]
    public bool[] Members(int root)
    {
        var (first, next, found) = (new int[states + 1], new int[moves.Count], new bool[states]);
        for (int move = 0; move < next.Length; move++)
            (next[move], first[moves[move].From + 1]) = (moves[move].To, move + 1);
        for (int state = 0; state < states; state++)
            first[state + 1] = Math.Max(first[state + 1], first[state]);
        Search(root, found, first, next);
        return found;
    }

    [MethodImpl(Jit.Hot)]
    private static void Search(int start, bool[] found, int[] first, int[] neighbours)
    {
        found[start] = true;
        for (var open = new Stack<int>([start]); open.TryPop(out int state);)
        {
            foreach (int other in neighbours.AsSpan(first[state]..first[state + 1]))
            {
                if (!found[other])
                    open.Push(other);
                found[other] = true;
            }
        }
    }
}

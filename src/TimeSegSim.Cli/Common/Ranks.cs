using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Cluster.Workers;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Running;

namespace TimeSegSim.Cli.Common;

/// <summary>A command's life on every rank, from joining the world to the exit code.</summary>
internal static class Ranks
{
    /// <param name="lead">What rank 0 does, or the only process. It gathers the team by calling its argument.</param>
    public static int Run(Launch? launch, double timeout, StopSignal stop, Func<Func<Team>, int> lead)
    {
        var world = launch is null ? null : World.Join(launch, timeout, Terminal.Error);
        if (world is { Rank: > 0 })
        {
            if (Exit.Guard(() => Team.Serve(world, Build.Identity, Points.Unpack, stop, Terminal.Error)) != Exit.Done)
                world.Abort(Exit.Failed);
            return Exit.Done;
        }

        Team? team = null;
        int code = Exit.Guard(() => lead(() => team = new Team(world, Build.Identity)));
        if (world is null)
            return code;
        if (code == Exit.Failed || team is null || Exit.Guard(team.Dismiss) != Exit.Done)
            world.Abort(code);

        // The other ranks exit with 0 first, so that the launcher passes on this code and kills nobody.
        if (code != Exit.Done)
            Thread.Sleep(300);
        return code;
    }
}

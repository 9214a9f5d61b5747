using System.Text.Json.Nodes;
using TimeSegSim.Cluster.Mpi;
using TimeSegSim.Simulation.Segmentation;
using TimeSegSim.Studies.Output.Results;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Running;

/// <summary>Seconds of wall time in this sitting. A message's cost is the coordinator's own time for it.</summary>
internal readonly record struct Timings(double StartUp, double Computing, double Total, double RoundTrip, double EachMessage);

/// <summary>run.json: how a job was run.</summary>
internal static class RunRecord
{
    public static JsonObject Of(
        string name,
        Team team,
        IReadOnlyList<int> threads,
        Context context,
        Coordinator coordinator,
        bool resumed,
        Timings timings
    )
    {
        var (cutting, effort) = (context.Cutting, context.Cutting.Effort);
        double walked = effort.Useful.Blocks + effort.LeadIn.Blocks + effort.Rerun.Blocks;
        return new JsonObject
        {
            ["format"] = ResultFile.Format,
            ["name"] = name,
            ["version"] = Build.Version,
            ["build"] = Build.Identity,
            ["ranks"] = threads.Count,
            ["threads"] = threads.Max(),
            ["workers"] = threads.Sum(),
            ["cores"] = team.Shares.Sum(),
            ["hosts"] = team.Ranks.DistinctBy(rank => rank.Host).Count(),
            ["mpi_library"] = team.Library,
            ["vector_bits"] = (int)context.Width,
            ["resumed"] = resumed,
            ["work_items"] = coordinator.Done.Sum(rank => rank.Items),
            ["steps"] = Json.Number(Math.Round(cutting.Steps)),
            ["step"] = cutting.CountsEvents ? "potential events" : "completions",
            ["segments"] = Math.Max(1, cutting.MostSegments),
            ["rounds"] = cutting.Rounds,
            ["segments_in_all_rounds"] = effort.Segments,
            ["starts"] = cutting.Starts == Starts.Auto ? null : cutting.Starts.ToString().ToLowerInvariant(),
            ["lead_in"] = Json.Number(cutting.LeadInLength),
            ["uncoupled_segments"] = effort.Uncoupled,
            ["false_couplings"] = effort.FalseCouplings,
            ["wasted_work"] = Json.Number(walked == 0 ? 0 : 1 - effort.Useful.Blocks / walked),
            ["advice"] =
                cutting.Unsegmented == 0
                    ? null
                    : "Paths from different starts did not meet within a small part of the run (long buffers or little variance do "
                        + "that), so it was not cut in time. "
                        + "The result is exact, but more cores cannot speed it up. Use run.replications, which always run in parallel.",
            ["timings"] = Json.Table(
                new[]
                {
                    ("total", timings.Total),
                    ("start_up", timings.StartUp),
                    ("computing", timings.Computing),
                    ("pilot", cutting.PilotSeconds),
                    ("work_items", coordinator.Done.Sum(rank => rank.Seconds)),
                    ("coupled", effort.Useful.Seconds),
                    ("lead_ins", effort.LeadIn.Seconds),
                    ("reruns", effort.Rerun.Seconds),
                    ("one_lead_in", cutting.LeadInSeconds),
                    ("round_trip", timings.RoundTrip),
                    ("each_message", timings.EachMessage),
                }.Select(timing => (timing.Item1, Json.Number(Math.Round(timing.Item2, 7))))
            ),
            ["timeline"] = Json.List(
                context.Timeline.Select(shift => new JsonObject
                {
                    ["rank"] = shift.Rank,
                    ["began"] = Math.Round(shift.Began, 6),
                    ["lead_in"] = Math.Round(shift.LeadIn, 6),
                    ["coupled"] = Math.Round(shift.Coupled, 6),
                    ["rerun"] = Math.Round(shift.Rerun, 6),
                })
            ),
        };
    }
}

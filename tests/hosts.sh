#!/usr/bin/env bash
# Runs a command as the head of three hosts, h1 to h3: network namespaces on a bridge that leads nowhere else. Each has its own name,
# cores and vector width. In the command, "$ENTER" stands in for ssh, and link to-h2 leads to h2. It needs root. Everything that it
# starts is in a process namespace, which ends with the command or after three minutes.
set -euo pipefail
if [ "${1:-}" != --inside ]; then
  exec timeout --signal=KILL 180 unshare --net --uts --mount --pid --fork --kill-child --mount-proc "$0" --inside "$@"
fi

mount -t tmpfs none /run
hostname head
printf '127.0.0.1 localhost\n10.77.0.254 head\n' >/run/hosts
ip link set lo up
ip link add eth0 type bridge
ip addr add 10.77.0.254/24 dev eth0
ip link set eth0 up
for n in 1 2 3; do
  echo "10.77.0.$n h$n" >>/run/hosts
  ip netns add "h$n"
  ip link add "to-h$n" type veth peer name eth0 netns "h$n"
  ip link set "to-h$n" master eth0 up
  ip -n "h$n" addr add "10.77.0.$n/24" dev eth0
  ip -n "h$n" link set eth0 up
  ip -n "h$n" link set lo up
done
mount --bind /run/hosts /etc/hosts

# /run may be mounted without the right to execute, so the stand-in for ssh goes beside the command's own files.
export ENTER=$PWD/enter-host
cat >"$ENTER" <<'SCRIPT'
#!/usr/bin/env bash
while [[ $1 = -* ]]; do shift; done
export DOTNET_PROCESSOR_COUNT=${1#h}
[ "$1" != h2 ] || export DOTNET_EnableAVX2=0
[ "$1" != h3 ] || export DOTNET_EnableAVX512=0
exec ip netns exec "$1" unshare --uts --ipc bash -c "hostname $1; ${*:2}"
SCRIPT
chmod +x "$ENTER"

export UCX_TLS=tcp,self UCX_NET_DEVICES=eth0 OMPI_MCA_pml=ob1 OMPI_MCA_btl=tcp,self OMPI_MCA_btl_tcp_if_include=eth0 \
  OMPI_MCA_oob_tcp_if_include=eth0 OMPI_MCA_plm_rsh_agent=$ENTER OMPI_MCA_plm_rsh_no_tree_spawn=1 OMPI_MCA_routed=direct \
  OMPI_MCA_rtc=^hwloc HYDRA_LAUNCHER=rsh HYDRA_LAUNCHER_EXEC=$ENTER
"${@:2}"

# bash completion for pwsctl
# shellcheck shell=bash

_pwsctl() {
    local word=${COMP_WORDS[COMP_CWORD]} words given
    local commands="status cells nodes peers send list show replace kill watch report capture
        history lock unlock reset reload restart drop expect fault"
    case ${COMP_WORDS[COMP_CWORD - 1]} in
    --type) words="earthquake tsunami earthquake_and_tsunami test other" ;;
    --via) words="sabp sbcap" ;;
    --interface) words="sabp sbcap s1ap rest" ;;
    --procedure) words="write kill load_query status_query reset s1_setup restart failure" ;;
    --part) words="answer indication" ;;
    --rat) words="umts lte" ;;
    --transport) words="auto kernel udp" ;;
    --category) words="normal high background" ;;
    --language) words="ar cs da de el en es fi fr he hu is it ja ko nl no pl pt ru sv tr zh" ;;
    --state) words="up down locked active completed killed replaced removed refused forgotten" ;;
    --token-file | --ca-file | --text-file | --output | -o)
        mapfile -t COMPREPLY < <(compgen -f -- "$word")
        return
        ;;
    *)
        words=$commands
        for given in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
            [[ " ${commands//$'\n'/ } " == *" $given "* ]] && words=
        done
        case ${COMP_WORDS[COMP_CWORD - 1]} in
        expect) words="write kill reload retry silence" ;;
        fault) words="drop delay refuse alter abort list delete clear" ;;
        esac
        [[ $word == -* ]] && words="--url --token-file --ca-file --json --help --version --all
            --cell --node --sai --lac --tai --ecgi --emergency-area --message-id --serial --type
            --no-alert --no-popup --text --text-file --period --broadcasts --category
            --no-concurrent --security --dcs --page --content --coordinates --dry-run --wait
            --timeout --strict --via --to --transport --old-serial --search --rat --state
            --limit --seconds --output --language --replace-look-alikes --polygon --circle
            --max-wait --after --last-number --within --stop-all --interface --listener --peer
            --procedure --times --expires --act --no-act --part --delay-ms --cause --area
            --unknown-tai --missing-ie --not-understood-ie --add-ie --replace-ie --omit-ie
            --lose-data"
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -F _pwsctl pwsctl

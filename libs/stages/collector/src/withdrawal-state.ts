/** Whether a file that has just been read is withdrawn, or was. */
export interface WithdrawalState {
  isWithdrawn: boolean;
  /** It was withdrawn, and has since been changed rather than only extended. */
  isMended: boolean;
}
